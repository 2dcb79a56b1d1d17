"""Zhurbin's paper on n identical repairable units, derived for one n."""
