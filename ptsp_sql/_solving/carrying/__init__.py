"""Carrying a tour over to a list of customers that has changed."""

from ptsp_sql._solving.carrying.carried import Carried, carried_tour

__all__ = ["Carried", "carried_tour"]
