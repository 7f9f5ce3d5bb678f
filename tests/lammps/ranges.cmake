# Numbers that depend on how the sum is split must be pppm's. A change of g by 0.1% would move each
# of them by more than its limit.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(COUL /coul/long)
set(KSPACE "pppm 1e-5")
set(FINE_TABLE "pair_modify table 14")

function(reads name commands value)
  as_stock("${name}" "@SALT@\n${commands}\nthermo_style custom step c_x\nrun 0" "c_x < ${value}")
  set(stock_cases "${stock_cases}" PARENT_SCOPE)
  set(our_cases "${our_cases}" PARENT_SCOPE)
endfunction()
set(SUM "compute x all reduce sum")
reads("pe of kspace" "compute x all pe kspace" 1)
reads("pe of pair and bond" "compute x all pe bond pair" 1)
reads("pe/atom" "compute e all pe/atom pair\n${SUM} c_e" 1)
reads("pressure" "compute x all pressure NULL kspace" 3)
reads("stress/atom" "compute s all stress/atom NULL pair\n${SUM} c_s[1]" 1e4)
reads("centroid stress" "compute s all centroid/stress/atom NULL pair\n${SUM} c_s[2]" 1e4)
reads("compute pair" "compute x all pair lj/cut/coul/long ecoul" 1)
reads("a given mesh" "kspace_modify mesh 24 24 24 order 7\ncompute x all pe pair" 1)
reads("diff ad" "kspace_modify diff ad force 2e-3\ncompute x all pe pair" 1)
reads("a tilt" "kspace_style none\nchange_box all triclinic xy final 3 remap units box\nkspace_style @KSPACE@
       compute x all pe pair" 1)
set(BOUNDARY "p p f")
reads("a slab" "kspace_modify slab 3\ncompute x all pe pair" 1)
set(BOUNDARY "p p p")
host_has(ti has_ti)
if(has_ti)
  reads("ti" "variable one equal 1\ncompute x all ti lj/cut/coul/long 1*3 v_one v_one" 1)
endif()
as_stock("excluded charges" "@SALT@\ngroup some id 1:90\nneigh_modify exclude group some some\nrun 0" "pe < 1")
host_has(coul/long/soft has_soft)
if(has_soft)
  as_stock("a soft core" "@SALT@\npair_style coul/long/soft 1 10 8\npair_coeff * * 0.5\nrun 0" "pe < 1")
endif()
as_stock("four-site water" "@MOLECULES@\npair_style tip4p/long 1 2 1 1 0.15 8\npair_coeff * *
         kspace_style pppm/tip4p 1e-5\ncompute x all pe pair\nthermo_style custom step c_x\nrun 0" "c_x < 1")
compare_cases(RANKS 2)
printed(0 "cutoff is shortened|PPPM init|which cannot run")
printed(1 "WARNING[^\n]*exclude[^\n]*depends on g, which is pppm's")

# These read both ranges or neither, and leave the split free.
run([[
  @WATER@
  @MOVE@
  compute a all pe kspace pair
  compute b all pe bond
  compute c all pressure NULL pair kspace
  compute d all pressure thermo_temp ke
  compute e all stress/atom NULL
  compute f all centroid/stress/atom NULL angle
  compute g all pe/atom
  compute h all rdf 10
  compute i all temp/com
  fix j all ave/time 1 1 1 c_i
  run 1]] FLAGS -sf ace)
printed(1 "cutoff is shortened")
printed(0 "stays as given")

# A fix that is not known counts as a reader. Where pppm cannot run, the input still does.
set(BOUNDARY "p f f")
run("@SALT@\nvariable e equal 0.1\nfix a all adapt 0 pair lj/cut/coul/long epsilon 1 1 v_e\nrun 0" FLAGS -sf ace)
printed(1 "fix adapt may read one of the two ranges[^\n]*not pppm's, which cannot run this system")

# In a mostly empty box pppm's g misses the accuracy, which the style keeps under its own name.
set(BOUNDARY "p p p")
set(EMPTY "@IONS@\nchange_box all x final 0 90 y final 0 90 z final 0 90 units box\n@FORCE_FIELD@\ncompute x all pe pair\nrun 0")
set(KSPACE "pppm 1e-4")
run("@EMPTY@" FLAGS -sf ace)
printed(1 "WARNING[^\n]*pppm has that error too")
set(KSPACE "ace/periodic 1e-4")
run("@EMPTY@")
printed(1 "not pppm's, which would miss the accuracy")
printed(0 "WARNING: ace")

# Where nothing sees the split, g follows the density in the course of a run.
set(KSPACE "pppm 1e-5")
run([[
  @SALT@
  pair_coeff * * 0 1
  displace_atoms all random 9 9 9 3 units box
  fix squeeze all deform 10 x scale 0.25 y scale 0.25 z scale 0.25
  run 125
  unfix squeeze
  write_dump all custom ours.dump id fx fy fz modify sort id format float %.16g
  kspace_style ace/periodic 1e-8 backend ewald
  run 0
  write_dump all custom right.dump id fx fy fz modify sort id format float %.16g]] FLAGS -sf ace)
printed(0 "WARNING: ace")
compare_dumps(right.dump ours.dump 3.32e-3 "after a compression to a sixtieth")

# An atom with no terms changes no energy, unless a new plan comes between the two sums.
host_has(widom has_widom)
if(has_widom)
  set(KSPACE "pppm 1e-4 precision double")
  run([[
    @SALT@
    pair_coeff * 3 0 1
    variable inwards atom 0.015*(1-x)
    velocity all set v_inwards 0 0 units box
    fix squeeze all nve/noforce
    fix probe all widom 1 7 3 5 300 charge 0 full_energy
    variable miss equal abs(f_probe[2]-1)
    fix mean all ave/time 1 39 40 v_miss
    run 40
    expect trials and their stored energy have one plan: f_mean < 1e-9]] FLAGS -sf ace)
endif()
