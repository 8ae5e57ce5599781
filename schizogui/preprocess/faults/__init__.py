"""The maths that finds faulty electrodes, from how the channels vary together."""
