# Minimisers, integrators, files, partitions, balancing and threads.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

set(SHAPE "block 0 2 0 2 0 2")
set(CRYSTAL "@SALT@\npair_coeff * * 0.1 3.4 7.6\npair_modify shift yes table 0")
# At a minimum all forces vanish, so it is the positions that must agree. A force of the accuracy,
# 3.3e-3, moves an ion by that over its stiffness of about 20.
same_physics("minimize" [[
  @CRYSTAL@
  @THERMO@ fnorm
  minimize 0 1e-5 500 5000
  expect minimize converges: fnorm < 1e-5]] OURS 1e-5 RANKS 1 COLUMNS "xu yu zu" FORCES 2e-4 VALUES "pe < 0.3")
printed(1 "in double precision")
same_physics("a loose minimisation" "@CRYSTAL@\nminimize 1e-5 0 500 5000"
             OURS 1e-5 RANKS 1 COLUMNS "xu yu zu" FORCES 2e-4 VALUES "pe < 0.3" "step < 0")
printed(1 "in mixed precision")
printed(1 "criterion = energy tolerance")
same_physics("box/relax" [[
  @CRYSTAL@
  minimize 0 1e-3 500 5000
  fix relax all box/relax iso 0 vmax 0.01
  minimize 0 1e-3 500 5000]] RANKS 1 COLUMNS "xu yu zu" FORCES 2e-4 VALUES "vol < 0.1" "pe < 0.01")

set(SHAPE "block 0 3 0 3 0 3")
same_physics("rRESPA" "@WATER@\n@MOVE@\ntimestep 1\nrun_style respa 2 4 bond 1 pair 2 kspace 2\nrun 5"
             COLUMNS "x y z" FORCES 1e-6 VALUES "pe < 5e-3" "press < 0.2")
same_physics("rerun" [[
  @SALT@
  @MOVE@
  fix grow all deform 1 x scale 1.2
  dump frames all custom 5 frames.dump id x y z
  dump_modify frames format float %.16g
  run 10
  undump frames
  unfix grow
  unfix move
  rerun frames.dump dump x y z]] VALUES "pe < 5e-3")
same_physics("restart and clear" [[
  @SALT@
  @MOVE@
  run 5
  write_restart test.restart
  write_data test.data
  clear
  read_restart test.restart
  kspace_style @KSPACE@
  fix move all nve
  run 5]] VALUES "pe < 5e-3")
same_physics("balance" [[
  @IONS@
  change_box all x final 0 40 units box
  comm_style tiled
  @FORCE_FIELD@
  @MOVE@
  fix balance all balance 5 0.9 rcb
  run 15]] RANKS 3)

# With no reneighbouring, the atoms drift several cells away. Their relative places stay.
foreach(COUL /coul/long "")
  set(KSPACE "ace/periodic 1e-6")
  run([[
    @SALT@
    neigh_modify once yes
    fix drift all move linear 11 7 -5 units box
    run 0
    variable before equal $(pe)
    run 6
    expect atoms far outside the box: pe-v_before < 0.1]] RANKS 2)

  if(MPIEXEC)
    run([[
      variable charge world 1 2
      @SALT@
      pair_coeff * * 0 1
      set type 1 charge ${charge}
      set type 2 charge -${charge}
      run 0
      print "variable e${charge} equal $(pe)" file energy.${charge}]] RANKS 3 FLAGS -partition 1 2 -pscreen none)
    run("include energy.1\ninclude energy.2\nexpect partitions keep apart: v_e2/v_e1-4 < 1e-5")
  endif()
endforeach()

host_has(lj/cut/omp has_threads)
if(has_threads)
  set(threads -sf omp -pk omp 2)
else()
  set(ENV{OMP_NUM_THREADS} 2)
endif()
same_physics("threads" "@WATER@\n@MOVE@\ntimestep 0.5\nrun 5" RANKS 1 FLAGS ${threads} VALUES "pe < 5e-3")
if(output MATCHES " 2 OpenMP thread")
  printed(1 "precision, 2 thread")
endif()
