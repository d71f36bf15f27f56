"""A series of frames to diameters at stations, their statistics, and the profile of the whole jet."""
