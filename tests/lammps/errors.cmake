# Bad input, and settings left over from pppm.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(SHAPE "block 0 2 0 2 0 2")

foreach(case
    "|accuracy is missing" "0|above 0" "fine|must be a number" "1e-5 yukawa|needs a value"
    "1e-5 mesh 3|keyword must be one of" "1e-5 yukawa -1|kappa is -1" "1e-5 order 2.5|whole number"
    "1e-5 order 17|order is 17" "1e-5 levels 40|levels is 40" "1e-5 backend fast|not 'fast'"
    "1e-18|out of reach" "1e-9 precision mixed|double" "1e-9 order 4|raise the order"
    "1e-9 backend taylor order 4|raise the order")
  string(REGEX MATCH "(.*)\\|(.*)" case "${case}")
  set(KSPACE "ace/periodic ${CMAKE_MATCH_1}")
  refused("${CMAKE_MATCH_2}" "@SALT@\nrun 0")
endforeach()

set(KSPACE "ace/periodic 1e-5")
refused("no charge attribute" [[
  region box block 0 9 0 9 0 9
  create_box 1 box
  mass 1 1
  kspace_style @KSPACE@
  run 0]])
refused("coul/cut has an electrostatic term" [[
  @SALT@
  pair_style hybrid/overlay lj/cut 9 coul/cut 9
  pair_coeff * * lj/cut 0.1 3
  pair_coeff * * coul/cut
  run 0]] RANKS 2)
refused("coul/wolf" "@SALT@\npair_style coul/wolf 0.2 9\npair_coeff * *\nrun 0")
refused("dispersion of pair style table" "@SALT@\npair_style table linear 10 dispersion\nrun 0")
refused("dielectric constant is -2" "@SALT@\ndielectric -2\nrun 0")
host_has(coul/long/dielectric has_dielectric)
if(has_dielectric)
  string(REPLACE "atom_style full" "atom_style dielectric" OWN_MEDIA "${IONS}")
  set(OWN_MEDIA "${OWN_MEDIA}\npair_style coul/long/dielectric 8\npair_coeff * *")
  refused("permittivity of its own" "@OWN_MEDIA@\nkspace_style @KSPACE@\nrun 0")
endif()
refused("nozforce" "@SALT@\nkspace_modify slab nozforce\nrun 0")
refused("tune/kspace" "@SALT@\nfix tune all tune/kspace 100\nrun 0")
refused("needs kspace_style ace/periodic" "@SALT@\nkspace_style none\ncompute p all ace/potential\nrun 0")
refused("epsilon" "@SALT@\ncompute m all ace/madelung epsilon 0")
refused("atom 5 is at .*absurdly far" [[
  @SALT@
  neigh_modify once yes
  group fifth id 5
  velocity fifth set 1e14 0 0 units box
  fix away fifth nve
  run 2]] RANKS 3)
run([[
  @IONS@
  pair_style lj/cut/ace 9
  pair_coeff * * 0.1 3
  neigh_modify once yes
  group fifth id 5
  velocity fifth set -1e14 0 0 units box
  fix away fifth nve
  run 2]] MAY_FAIL)
printed(1 "\nERROR[^\n]*atom 5 is at [^\n]*absurdly far")
refused("blown up: the positions of 64 atoms" [[
  @SALT@
  neigh_modify once yes
  velocity all set 1e14 0 0 units box
  fix away all nve
  run 2]])
refused("degenerate" "@SALT@\nchange_box all z final 0 1e8 units box\nneighbor 1 nsq\nrun 0")

set(COUL /coul/long)
set(KSPACE "ace/periodic 1e-5 yukawa 1")
refused("no Coulomb term" "@SALT@\nrun 0")

same_physics("leftovers" "@SALT@\nkspace_modify mesh 60 60 60 order 7 diff ad\nrun 0\nrun 0" MODES split
             REFERENCE "pppm 1e-8\nkspace_modify gewald 0.46" RANKS 1)
printed(1 "note: [^\n]*ignores, kspace_modify mesh order diff")
set(KSPACE "ace/periodic 1e-7")
run("@SALT@\npair_modify table 12\nrun 0\nrun 0")
printed(1 "WARNING: ace/periodic: the pair style's Coulomb table limits the accuracy")

if(STRANGER)
  unset(ENV{LAMMPS_PLUGIN_PATH})
  refused("built for LAMMPS 20220623, but this is" "plugin load @STRANGER@\n@SALT@\nrun 0" RANKS 2)
  run("plugin load @PLUGIN@\n@SALT@\nrun 0\nclear\n@SALT@\nrun 0")
  printed(2 "ACE/periodic initialization")
endif()
