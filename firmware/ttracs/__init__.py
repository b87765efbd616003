"""T-TraCS, the sensor for the soiling of receiver glass."""
