"""The files of a Klingelnberg gear tester: `.mew` with its results, and `.mka` with its traces."""
