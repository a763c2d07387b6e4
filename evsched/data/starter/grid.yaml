# yaml-language-server: $schema=grid.schema.json
#
# A site is a tree of cables under one source, `root`:
#
#   root --- main -+- office
#                  +- visitors

name: my-site
nodes:
  - id: main                  # a node without places is a junction
    parent: root
    cable_kw: 90              # the rating of the cable to the parent, in kW or such as 3x125A
    # load_kw: 20             # a building; or a file, such as the meter's export
    # limit_kw: {"00:00": 90, "17:00": 60, "20:00": 90}     # a contract's limit, by time of day
    # battery_kwh: 50         # a stationary battery, on a node whose parent is root
    # battery_kw: 25

  - id: office
    parent: main
    cable_kw: 70
    places: 70                # a car that finds no free place is not served
    share: 0.7                # of the arrivals; without any shares, they go by places
    solar_kw: 60              # the peak of the panels at this node

  - id: visitors
    parent: main
    cable_kw: 40
    places: 30
    share: 0.3
