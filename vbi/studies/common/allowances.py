"""Stop-gap."""

from vbi.codes.setting import setting_for

__all__ = ["setting_for"]
