# %% [markdown]
# # From a charging log to a figure
#
# Run this file as a script, or cell by cell in VS Code, Spyder or Jupyter with Jupytext. It writes no file.
# It reads a made-up office's log, which `python examples/make_office.py office` writes.

# %%
import evsched as ev

log = ev.import_log("office/export.csv")
print(log)

# %% [markdown]
# The account says what was read and assumed. The sessions are a DataFrame, which you may filter or change.
# Replay them on one cable of 50 kW.

# %%
strategies = ["EQUAL", "P-FCFS", "P-EDD"]
replay = ev.run(sessions=log.sessions, cable_kw=50, strategies=strategies, seeds=1, trace=True)
print(replay)

# %% [markdown]
# The audit checks each schedule against the cable and the cars. It returns a row for each breach.

# %%
breaches = replay.check()
print(f"{len(breaches)} breaches")

# %% [markdown]
# A replay is one observation. A demand model draws other weeks like these, and at another scale.
# Which cable would 50 cars a day need for a mean delay of at most a minute?

# %%
config = {
    "demand": ev.fit(log.sessions),
    "daily_arrivals": 50,
    "sweep": {"cable_kw": [100, 130, 160, 190], "target": {"smallest": "cable_kw", "at_most": 60}},
}
cables = ev.sweep(config, strategies=strategies, seeds=10)
print(cables.wording.answer)

# %% [markdown]
# `cables.figures` lists the figures. Keep one with `figure.savefig("cable.pdf")`, or all of them in one page
# with `cables.report("cable.html")`.

# %%
figure = cables.figure("sweep-cable-kw")
figure  # noqa: B018
