# The mean error of the pressure along a trajectory of water, against stock ewald on the same frames.
# The limit is 0.02 times the force accuracy times an angstrom, for PV per atom.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(FINE_TABLE "pair_modify table 0")
set(SYSTEM [[
  @WATER@
  kspace_style none
  replicate 2 2 1
  kspace_style @KSPACE@
  compute p all pressure NULL pair kspace
  variable pv equal c_p*vol/atoms/68568.415
  thermo_style custom step c_p
  thermo 25
  ]])
set(MEAN "fix mean all ave/time 25 12 300 v_pv")

set(COUL /coul/long)
set(KSPACE "pppm 1e-5")
run([[
  @WATER@
  replicate 2 2 1
  fix rigid all shake 1e-6 20 0 b 1 a 1
  velocity all create 300 3
  fix move all nvt temp 300 300 100
  timestep 2
  run 200
  reset_timestep 0
  dump frames all custom 25 frames id x y z
  dump_modify frames format float %.15g
  run 300]] FLAGS -sf ace)

set(KSPACE "ewald 1e-7")
run("@SYSTEM@\n@MEAN@\nrerun frames dump x y z\nprint \"variable right equal $(f_mean)\" file right")

foreach(accuracy 1e-3 1e-4)
  set(input "")
  foreach(case "/coul/long|precision mixed" "|precision mixed" "/coul/long|levels 2")
    string(REGEX MATCH "(.*)\\|(.*)" case "${case}")
    set(COUL "${CMAKE_MATCH_1}")
    set(KSPACE "pppm ${accuracy} ${CMAKE_MATCH_2}")
    string(CONFIGURE "${SYSTEM}" text @ONLY)
    string(CONFIGURE "${text}" text @ONLY)
    string(APPEND input "clear\n${text}\n@MEAN@\nrerun frames dump x y z\ninclude right
                         expect lj/cut${COUL}, ${KSPACE}: f_mean-v_right < 0.02*332.06*${accuracy}\n")
  endforeach()
  run("${input}" FLAGS -sf ace)
  printed(3 "measured pressure error = [-0-9.e]+, the aim for its mean is")
endforeach()
