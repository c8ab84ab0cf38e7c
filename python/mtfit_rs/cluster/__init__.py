"""Running across machines: MPI ranks, and jobs for PBS and Slurm."""
