# 100,000 steps under a barostat, with moving atoms and repeated measurements, hold their memory.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

set(SHAPE "block 0 2 0 2 0 2")
set(KSPACE "ace/periodic 1e-3")
run([[
  @SALT@
  pair_coeff * * 0.1 3.1 4
  @MOVE@
  unfix move
  fix move all npt temp 1500 1500 200 iso 3000 3000 1000
  run 20000 post no
  info memory
  run 80000 post no
  info memory]])
string(REGEX MATCHALL "Maximum resident set size: [0-9.]+" sizes "${output}")
string(REGEX MATCHALL "[0-9.]+" sizes "${sizes}")
list(POP_FRONT sizes early late)
run("\nexpect growth in MB: @late@-@early@ < 0.5")
