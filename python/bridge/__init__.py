"""Serves Python simulators to the library. `lib/envs/bridge` is the other end."""
