# -sf ace: the names, the fall-back to the stock code, files, and coefficients that change.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(SHAPE "block 0 2 0 2 0 2")
set(COUL /coul/long)

foreach(KSPACE "pppm 1e-5" "pppm/cg 1e-5 1e-3")
  run("@WATER@\n@MOVE@\nrun 1" FLAGS -sf ace)
  printed(1 "ACE/periodic initialization")
  printed(1 "lj/cut/coul/long/ace runs on its own near lists")
  printed(1 "Coulomb cutoff is shortened from 9")
  printed(1 "with a fitted split")
  printed(0 "\\(1\\) pair")
  printed(0 "would speed up|is off by")
endforeach()
set(KSPACE "ace/periodic 1e-5")
run("@WATER@\n@MOVE@\nrun 1\nrun 1")
printed(1 "lmp -sf ace would speed up pair style lj/cut/coul/long too")
set(KSPACE "pppm 1e-5")
run("@WATER@\nkspace_modify gewald 0.35\nrun 0" FLAGS -sf hybrid ace opt)
printed(1 "cutoff stays as given, since gewald is set")
printed(1 "G vector [^\n]*= 0.35, cutoff = 9\n")

# Whatever the kspace style, and with none.
foreach(KSPACE "ewald 1e-7" none)
  set(INPUT "@SALT@\nsuffix off\nkspace_style @KSPACE@\nsuffix ace\n@MOVE@\nrun 8\nwrite_dump all custom @name@.dump id fx fy fz modify sort id format float %.16g")
  set(name stock)
  run("@INPUT@")
  set(name ours)
  run("@INPUT@" FLAGS -sf ace)
  printed(0 "ACE/periodic init")
  printed(1 "runs on its own near lists")
  compare_dumps(stock.dump ours.dump ${force_limit} "beside kspace_style ${KSPACE}")
  set(COUL "")
endforeach()

function(runs_stock reason input)
  same_physics("${reason}" "${input}" MODES suffix VALUES "pe < 5e-3" "pxy < 0.1" ${ARGN})
  printed(1 "runs the stock code, since [^\n]*${reason}")
  set(output "${output}" PARENT_SCOPE)
endfunction()
runs_stock("reduce/multi" [[
  @SALT@
  neighbor 2 multi
  comm_modify mode multi reduce/multi
  run 0]])
# This shows only after the solver has fitted its split, which the stock code does not know.
same_physics("an overflow" [[
  @MOLECULES@
  pair_style born/coul/long 9
  pair_coeff * * 1 0.002 1.5 10 0
  @FINE_TABLE@
  kspace_style @KSPACE@
  @THERMO@
  run 0]] MODES suffix OURS 1e-5 FORCES 3.32e-3 VALUES "pe < 0.1")
printed(1 "runs the stock code, since [^\n]*overflow")
printed(1 "with a fitted split")
same_physics("a scale on both ranges" [[
  @SALT@
  pair_style coul/long 9
  pair_coeff * *
  @FINE_TABLE@
  variable half equal 0.5
  fix weaken all adapt 1 pair coul/long scale * * v_half kspace v_half
  run 1]] MODES suffix VALUES "pe < 5e-3" "pxy < 0.1")
printed(1 "own near lists")
host_has(pe/tally has_tally)
if(has_tally)
  runs_stock(tally [[
    @SALT@
    kspace_modify gewald 0.46
    group low id 1:20
    compute t low pe/tally all
    @THERMO@ c_t
    run 0]] "c_t < 1e-6")
  printed(0 "incompatible pair style")
endif()

same_physics("fix adapt" [[
  @SALT@
  pair_modify tail yes
  variable depth equal ramp(0,0.3)
  fix grow all adapt 1 pair lj/cut/coul/long epsilon 1 * v_depth
  @MOVE@
  run 6]] MODES suffix VALUES "pe < 5e-3" "evdwl < 1e-4" "press < 0.2")
host_has(fep has_fep)
if(has_fep)
  same_physics("compute fep" [[
    @SALT@
    variable more equal 1e-4
    compute fep all fep 300 pair lj/cut/coul/long epsilon 1 2 v_more
    @THERMO@ c_fep[1]
    run 1]] MODES suffix VALUES "c_fep[1] < 1e-8")
endif()
set(LOCAL "")
if(help MATCHES "Parallel Simulator - [0-9]+ [A-Za-z]+ 202[4-9]")
  set(LOCAL "inputs local")
endif()
same_physics("single" [[
  @SALT@
  compute each all pair/local eng
  compute sum all reduce sum c_each @LOCAL@
  @THERMO@ c_sum
  run 0
  expect single adds up to the pair energy: c_sum-evdwl-ecoul < 0.01]] MODES suffix)

# A restart file continues with the suffix, and a data file without it.
set(COUL /coul/long)
set(KSPACE "pppm 1e-6")
set(END "kspace_style @KSPACE@\n@THERMO@\nrun 0\ninclude before\nexpect @what@: pe-v_before < 0.1")
run([[
  @SALT@
  pair_coeff 1 2 0.2 3 7
  pair_modify tail yes mix arithmetic
  @MOVE@
  run 5
  print "variable before equal $(pe)" file before
  write_restart ours.restart
  write_data ours.data pair ij]] FLAGS -sf ace)
set(what "a restart file")
run("read_restart ours.restart\n@END@" FLAGS -sf ace RANKS 2)
printed(1 "runs on its own near lists")
set(what "a data file")
run("units real\natom_style full\npair_style lj/cut/coul/long 9\npair_modify tail yes table 0\nread_data ours.data
     pair_coeff 1 2 0.2 3 7\n@END@")
run("@SALT@\npair_coeff 1 2 0.2 3 7\nrun 0\nprint \"variable before equal $(pe)\" file before\nwrite_restart stock.restart")
set(what "a stock restart file")
run("read_restart stock.restart\n@END@" FLAGS -sf ace)
printed(1 "runs on its own near lists")
