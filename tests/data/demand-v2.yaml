# Version 2 of the format, which every later release must read as it is. Never change this file.
format: evsched demand model
version: 2
description: A small office.
spread: 0.05
weekday:
  arrivals: [0, 0, 0, 0, 0, 0, 0, 2.5, 6, 1.5, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  day_factors: [0.5, 1.25, 1.25]
  examples:
    - [7.75, 21.5, 9.25, 4.1, 11.0, 8.0]
    - [8.4, 12.0, 8.5, 4.1, 11.0, 8.5]
    - [13.1, 6.25, 2.0, 1.4, 3.7, 4.0]
weekend:
  arrivals: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  day_factors: [1]
  examples:
    - [11.5, 30.0, 3.0, 6.0, 22.0, 0.0]
