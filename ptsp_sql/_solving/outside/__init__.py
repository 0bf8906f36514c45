"""Algorithms that users bring: functions, plug-ins and programs."""
