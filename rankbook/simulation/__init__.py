"""Monte Carlo experiments that give the same answer on any number of cores."""

from rankbook.simulation._result import Simulation
from rankbook.simulation._run import simulate
from rankbook.simulation._trials import SimulationError, replication_rng

__all__ = ["Simulation", "SimulationError", "replication_rng", "simulate"]
