"""Seeded simulators and the study files behind `hdpsych demo`. No real person is in them."""
