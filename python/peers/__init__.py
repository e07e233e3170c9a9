"""Other people's engines and agents, run on our workloads so that our own speed and learning have a yardstick."""
