"""Hourly weather, from models' files and from stations."""

from gridder.readers.weather.meteorology import Meteorology, Weather, ioapi_times, wrf_times

__all__ = ["Meteorology", "Weather", "ioapi_times", "wrf_times"]
