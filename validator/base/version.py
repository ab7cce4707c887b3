"""The version of the software, and of the formats that it reads and writes."""

VERSION = "0.1.0"
STUDY_FORMAT = 1
RESULTS_FORMAT = 1
