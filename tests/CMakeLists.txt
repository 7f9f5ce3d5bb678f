set(ACE_LMP "" CACHE STRING "The command that runs LAMMPS with the style available")
set(ACE_MPIEXEC "${MPIEXEC_EXECUTABLE}" CACHE STRING "The MPI launcher, with its options")
add_subdirectory(library)
