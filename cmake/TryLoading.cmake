# Runs two ions with what was just built in the working directory, and explains a failure.
# LMP is the command to try. PROGRAM is LAMMPS's own `lmp`, if that is known.
cmake_minimum_required(VERSION 3.19)
set(ENV{LAMMPS_PLUGIN_PATH} "")
set(ENV{OMP_NUM_THREADS} 1)

# Caesium chloride, whose Madelung constant is 1.7626748
set(ions [[
atom_style charge
lattice bcc 2
region cell block 0 1 0 1 0 1
create_box 2 cell
create_atoms 1 box basis 2 2
mass * 1
set type 1 charge 1
set type 2 charge -1
pair_style lj/cut/ace 2
pair_coeff * * 0 1
kspace_style ace/periodic 1e-6
run 0
print "Madelung $(-pe*sqrt(3):%.4f)"
]])

function(try program first_line)
  file(WRITE in.ions "${first_line}\n${ions}")
  execute_process(COMMAND ${program} -in in.ions -log none -nocite TIMEOUT 120
                  OUTPUT_VARIABLE said ERROR_VARIABLE said)
  if(said MATCHES "Madelung 1.7627")
    return()
  elseif(said MATCHES "Unknown command: plugin")
    set(cure "That LAMMPS lacks its PLUGIN package. Rebuild it with -DPKG_PLUGIN=ON.")
  elseif(said MATCHES "undefined symbol")
    set(cure "That LAMMPS was built from other headers, or with another MPI or C++ library.")
  endif()
  message(FATAL_ERROR "${said}\nace/periodic does not run in ${program}. ${cure} If LAMMPS cannot "
                      "run on this machine at all, build with -DACE_TRY_LOADING=OFF.")
endfunction()

set(load "plugin load ./aceperiodicplugin.so")
if(NOT LMP MATCHES "/lmp-ace$")
  try(${LMP} "${load}")
  return()
endif()
try(${LMP} "")
if(PROGRAM AND EXISTS ${CMAKE_CURRENT_BINARY_DIR}/aceperiodicplugin.so)
  execute_process(COMMAND ${PROGRAM} -h OUTPUT_VARIABLE help)
  if(help MATCHES "[ \n]PLUGIN[ \n]")
    try(${PROGRAM} "${load}")
  endif()
endif()
