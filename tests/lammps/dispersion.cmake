# The long range of 1/r^6, against stock ewald/disp, plain Lennard-Jones and lattice sums.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

set(LJ [[
pair_coeff 1 1 0.12 2.6
pair_coeff 2 2 0.2 2.2
pair_coeff 3 3 0.05 2.9
pair_coeff 4 4 0 1]])
set(FINE "pair_modify table 18 tabinner 0.7 table/disp 0")
string(REPLACE "pe+evdwl" pe PLAIN_STEPS "${PLAIN_STEPS}") # evdwl depends on g
set(stock_solver "ewald/disp 1e-9")
set(our_solver "ace/periodic 1e-5")

# ---- Plain steps of chains with special pairs, and the energy and the stress of each atom ----

function(chains name style coefficients)
  steps_as_stock("${name}" "@CHAINS@\n@TILT@\npair_style ${style}\n${coefficients}\n@FINE@\nkspace_style @SOLVER@" 3.3e-3)
  foreach(variable stock_cases our_cases dumped_cases)
    set(${variable} "${${variable}}" PARENT_SCOPE)
  endforeach()
endfunction()

set(BUCKINGHAM [[
pair_coeff * * 9000 0.25 0
pair_coeff 1 1 9000 0.25 100
pair_coeff 1 2 8000 0.24 200
pair_coeff 2 2 7000 0.26 400]])
foreach(ranks 1 2)
  chains("geometric" "lj/long/coul/long@ACE@ long long 8" "@LJ@\npair_modify shift yes")
  chains("arithmetic" "lj/long/coul/long@ACE@ long long 8" "@LJ@\npair_modify mix arithmetic")
  chains("stock pair style" "lj/long/coul/long long long 8" "@LJ@\npair_modify mix arithmetic")
  chains("buckingham" "buck/long/coul/long@ACE@ long long 8" "@BUCKINGHAM@")
  chains("cut" "lj/long/coul/long@ACE@ cut long 7 8" "@LJ@\npair_coeff 2 2 0.2 2.2 6\npair_modify shift yes")
  chains("cut buckingham" "buck/long/coul/long@ACE@ cut long 7 8" "@BUCKINGHAM@\npair_coeff 2 2 7000 0.26 400 6")
  chains("no charges" "lj/long/coul/long@ACE@ long off 8" "@LJ@\nkspace_style none")
  string(REPLACE "ewald/disp 1e-9\nneigh" "ewald/disp 1e-9\nkspace_modify gewald 0.55 gewald/disp 0.55\nneigh" stock_cases "${stock_cases}")
  compare_cases(BY_NAME RANKS ${ranks})
  printed(6 "runs on its own near lists")
  printed(5 "dispersion in [0-9] channel")
  printed(1 "WARNING[^\n]*the charges are not summed")
  printed(1 "WARNING: ace")
  set(TILT "change_box all triclinic\nchange_box all xy final 3 yz final -2 remap units box")
  set(NEWTON off)
endforeach()
set(NEWTON on)

# ---- What stock cannot sum, against plain Lennard-Jones with a long cutoff ----

# The repulsion is weak, so that its cutoff does not count.
set(FLUID [[
boundary @BOUNDARY@
lattice sc 0.6 origin 0.5 0.5 0.5
region box block 0 4 0 4 0 4
create_box 3 box
create_atoms 1 box
variable kind atom 1+id%3
set group all type v_kind
mass * 1
displace_atoms all random 0.1 0.1 0.1 3 units box
neigh_modify one 80000 page 800000]])
set(BY_HAND [[
pair_coeff 1 1 @PREFIX@ 1 0.7
pair_coeff 2 2 @PREFIX@ 2 0.6
pair_coeff 3 3 @PREFIX@ 0.5 0.8
pair_coeff 1 2 @PREFIX@ 3 0.7
pair_coeff 2 3 @PREFIX@ 0 0.7]])

# `tail` is the shift of stock's energy per atom that its cutoff leaves.
function(as_long_cutoff name cutoff tail steps)
  set(PREFIX "")
  set(ending "${steps}\nwrite_dump all custom @side@.dump id fx fy fz modify sort id format float %.16g")
  set(side stock)
  run("@FLUID@\npair_style lj/cut ${cutoff}\n@BY_HAND@\npair_modify tail ${tail}\n${ending}
       print \"variable e equal $(pe)\" file right\nprint \"variable p equal $(press)\" append right")
  set(side our)
  set(ending "${ending}\ninclude right\nexpect ${name}, energy: pe-v_e < 2e-4\nexpect ${name}, PV: (press-v_p)*vol/atoms < 1e-4")
  foreach(flags "-sf;ace" "-sf;none")
    set(solver "pppm/disp 1e-4\nkspace_modify mesh/disp 8 8 8 order/disp 4")
    if(flags MATCHES none)
      set(solver "ace/periodic 1e-4 verify 1")
    endif()
    run("@FLUID@\npair_style lj/long/coul/long long off 3\n@BY_HAND@\npair_modify table/disp 0\nkspace_style ${solver}\n${ending}"
        FLAGS ${flags} RANKS 2)
    compare_dumps(stock.dump our.dump 1e-4 "${name}")
    printed(0 "WARNING: ace|stock code")
    printed(1 "C6 of the types 2 and 3 is 0, where the stock solver would take")
    if(flags MATCHES ace)
      printed(1 "ignores, kspace_modify mesh/disp order/disp")
    endif()
  endforeach()
endfunction()

as_long_cutoff("cross terms" 24 yes "run 0")
as_long_cutoff("atoms that leave" 24 yes "run 0\ngroup some id 1:20\ndelete_atoms group some compress no\nrun 0 post no")
foreach(BOUNDARY "p p f" "f p f" "s s s")
  as_long_cutoff("boundary ${BOUNDARY}" 50 no "run 0")
endforeach()
set(BOUNDARY "p p p")

# A square lattice in two dimensions has 4 zeta(3) beta(3), and the cutoff does not count.
foreach(cutoff 1.7 4.2)
  run([[
    dimension 2
    lattice sq 1
    region box block 0 6 0 6 -0.5 0.5
    create_box 1 box
    create_atoms 1 box
    mass 1 1
    pair_style lj/long/coul/long long off @cutoff@
    pair_coeff 1 1 0.25e12 0.01
    kspace_style pppm/disp 1e-7
    run 0
    expect a square lattice: pe+1.2020569031595942*PI^3/16 < 2e-7
    expect its pressure: press+3*1.2020569031595942*PI^3/16 < 2e-7]] FLAGS -sf ace)
endforeach()

# A sub-style that lacks some types gives them no dispersion.
set(PREFIX lj/long/coul/long)
foreach(side stock our)
  set(style "lj/long/coul/long long off 3")
  set(solver "ace/periodic 1e-6")
  set(flags -sf ace)
  if(side STREQUAL stock)
    set(style "lj/cut 24")
    set(solver none)
    set(flags "")
  endif()
  string(REGEX MATCH "[^ ]+" PREFIX "${style}")
  run([[
    @FLUID@
    pair_style hybrid @style@ soft 2
    pair_coeff * * soft 1
    pair_coeff 1 1 @PREFIX@ 1 0.7
    pair_coeff 1 2 @PREFIX@ 2 0.6
    kspace_style @solver@
    run 0
    write_dump all custom @side@.dump id fx fy fz modify sort id format float %.16g]] FLAGS ${flags})
endforeach()
compare_dumps(stock.dump our.dump 2e-6 "a hybrid")

# ---- Four-site water, whose dispersion is on the oxygen ----

set(FOUR_SITES [[
@MOLECULES@
pair_style lj/long/tip4p/long long long 1 2 1 1 0.15 8
pair_coeff * 2 0 1
pair_coeff 1 1 0.1852 3.1589
@FINE@
kspace_style pppm/disp/tip4p 1e-6
kspace_modify order 7 order/disp 7 force/disp/real 1e-5 force/disp/kspace 1e-5]])
set(KEEP "write_dump all custom @side@.dump id fx fy fz modify sort id format float %.16g")
set(side stock)
run("@FOUR_SITES@\nrun 0\n@KEEP@\nprint \"variable e equal $(pe)\" file right\nprint \"variable p equal $(press)\" append right")
set(side our)
run("@FOUR_SITES@\nrun 0\n@KEEP@\ninclude right\nexpect energy: pe-v_e < 0.05\nexpect pressure: press-v_p < 1" FLAGS -sf ace RANKS 2)
printed(1 "ACE/periodic init")
printed(1 "of 3.01e-08 for dispersion")
compare_dumps(stock.dump our.dump 1e-3 "four-site water")

# ---- A run, whose density rises fivefold; and its restart file, in stock LAMMPS ----

set(PREFIX "")
set(LONG "@FLUID@\npair_style lj/long/coul/long long off 2.5\n@BY_HAND@")
run([[
  @LONG@
  kspace_style pppm/disp 1e-3
  change_box all x scale 1.7 y scale 1.7 z scale 1.7 remap
  velocity all create 2 1
  fix move all nvt temp 2 2 0.1
  fix squeeze all deform 20 x scale 0.58 y scale 0.58 z scale 0.58
  timestep 0.002
  run 610
  variable p equal $(press)
  write_restart dense.restart
  unfix squeeze
  kspace_style ace/periodic 1e-7 backend ewald
  run 0
  expect PV after a squeeze: (press-v_p)*vol/atoms < 1e-4]] FLAGS -sf ace)
printed(0 "WARNING: ace")
run("read_restart dense.restart\nkspace_style ace/periodic 1e-3\nrun 0")
printed(0 "near lists")

# ---- Where the result depends on g, the suffix gives stock's ----

set(SHAPE "block 0 2 0 2 0 2")
set(SEEN "@CHAINS@\npair_style lj/long/coul/long long long 8\n@LJ@\n@FINE@\nkspace_style pppm/disp 1e-5
          kspace_modify force/disp/real 1e-3 force/disp/kspace 1e-2")
as_stock("the pair style alone" "@SEEN@\ncompute x all pe pair\nthermo_style custom step c_x\nrun 0" "c_x < 1e-3")
as_stock("exclusions" "@SEEN@\nneigh_modify exclude type 1 2\nrun 0" "pe < 1e-3")
as_stock("respa" "@SEEN@\nrun_style respa 3 2 2 bond 1 inner 2 3 4 outer 3 kspace 3\nvelocity all create 300 1 loop geom
                  fix move all nve\ntimestep 0.01\nrun 4\nrun_style respa 2 2 bond 1 pair 1 kspace 2\nrun 4" "pe < 0.05")
as_stock("a given g" "@SEEN@\nkspace_modify gewald 0.45 gewald/disp 0.45\ncompute x all pe pair
                      thermo_style custom step c_x\nrun 0" "c_x < 1e-3")
compare_cases()
printed(3 "kspace style pppm/disp runs the stock code, since [^\n]*depends on g")

host_has(lj/long/dipole/long has_dipoles)
if(has_dipoles)
  as_stock("dipoles" [[
    atom_style hybrid sphere dipole
    lattice sc 0.5
    region box block 0 3 0 3 0 3
    create_box 1 box
    create_atoms 1 box
    mass 1 1
    set group all dipole/random 1 1
    pair_style lj/long/dipole/long long long 3
    pair_coeff 1 1 1 1
    kspace_style ewald/disp 1e-3
    run 0]] "pe < 1e-10")
  compare_cases()
  printed(1 "kspace style ewald/disp runs the stock code, since [^\n]*dipoles")
endif()

set(LONG "${LONG}\nkspace_style ace/periodic 1e-4")
warned("depends on its g" "@LONG@\nneigh_modify exclude type 1 2\nrun 0")
warned("longer cutoff than the pair style.s table" "@LONG@\npair_coeff 1 1 1 0.7 5\nrun 0")
warned("raise gewald/disp" "@LONG@\nkspace_modify gewald/disp 0.3\nrun 0")
refused("C6 of the types 1 and 3 is not finite" "@LONG@\npair_coeff 3 3 -1 1\nrun 0" RANKS 2)
refused("C6 of the types 1 and 1 is not finite" "@LONG@\nkspace_style pppm/disp 1e-4\npair_coeff 1 1 1 1e60\nrun 0" FLAGS -sf ace)
refused("taylor cannot sum dispersion" "@LONG@ backend taylor\nrun 0")
refused("yukawa contradicts" "@LONG@ yukawa 1\nrun 0")
