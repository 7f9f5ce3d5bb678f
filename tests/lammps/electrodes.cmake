# The fixes of the ELECTRODE package, against closed forms and against stock ewald/electrode.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
host_has(electrode/conp has_package)
if(NOT has_package)
  message(STATUS "SKIPPED: no ELECTRODE package")
  return()
endif()

# ---- Two square sheets of Gaussian charges with eta = 2, at z = 0 and z = GAP ----

set(PLATES [[
units metal
boundary p p f
atom_style charge
atom_modify map array
lattice sc @PITCH@ origin 0.5 0.5 0
region box block 0 @ROWS@ 0 @ROWS@ -0.5 @LAYERS@.5
create_box 2 box
region low block INF INF INF INF -0.1 0.1
create_atoms 1 region low
group low type 1
create_atoms 1 region low
group high subtract all low
displace_atoms high move 0 0 @LAYERS@
mass * 1
pair_style coul/long 8
pair_coeff * *
kspace_style @KSPACE@
variable q atom q
compute low low reduce sum v_q
compute high high reduce sum v_q
thermo_style custom step pe c_low c_high
# A sheet acts as a plane this far behind it. 3.9 is the Wigner constant of a square lattice.
variable depth equal @PITCH@^2*(2*sqrt(2/PI)-3.90026492000196/@PITCH@)/4/PI
variable gap equal @PITCH@*@LAYERS@+2*v_depth]])

set(PITCH 3)
set(ROWS 4)
set(LAYERS 8)
foreach(way "pppm/electrode 1e-6|mat_inv|-sf;ace" "ace/periodic 1e-6|cg 1e-14|" "ace/periodic 1e-8 backend ewald|mat_cg 1e-14|")
  string(REGEX MATCH "(.*)\\|(.*)\\|(.*)" way "${way}")
  set(KSPACE "${CMAKE_MATCH_1}")
  set(ALGORITHM "${CMAKE_MATCH_2}")
  run([[
    @PLATES@
    fix e low electrode/conp -1 2 couple high 1 symm on algo @ALGORITHM@
    run 0
    expect a plane capacitor, @ALGORITHM@: c_high/(2*lx*ly/(4*PI*14.399645*v_gap))-1 < 1e-5
    unfix e
    group conp_group delete
    create_atoms 2 single 1 2 10 units box
    set type 2 charge 1
    fix e low electrode/conp 0 2 couple high 0 qtotal -1 algo @ALGORITHM@
    run 0
    expect the charge that an ion induces: c_high+(10+v_depth)/v_gap < 1e-5]] FLAGS ${CMAKE_MATCH_3} RANKS 2)
  printed(2 "ACE/periodic init")
endforeach()

# An ion and its image, at the distance d, in a square lattice of such dipoles. The sheet's depth is
# that for long waves, which leaves an error of about a percent.
set(PITCH 1.5)
set(ROWS 24)
set(LAYERS 30)
set(KSPACE "ace/periodic 1e-6")
run([[
  @PLATES@
  delete_atoms group high
  create_atoms 2 single 1 2 4 units box
  set type 2 charge 1
  group ion type 2
  compute pull ion reduce sum fz
  thermo_style custom step c_pull
  fix e low electrode/conq -1 2
  run 0
  variable d equal 2*(4+v_depth)
  expect the pull of an image charge: c_pull/14.399645/(1/v_d^2+9.0336*v_d/lx^3)+1 < 0.02]])

# ---- Ions between plates, after some steps ----

set(CELL [[
units metal
boundary @BOUNDARY@
atom_style charge
atom_modify map array
region box block 0 9 0 9 0 21
create_box 3 box
mass * 30
lattice sc 3 origin 0.4 0.4 0.3
region low block INF INF INF INF 0 4 units box
region high block INF INF INF INF 18 21 units box
region salt block INF INF INF INF 6 17 units box
create_atoms 3 region low
create_atoms 3 region high
create_atoms 1 region salt
group low region low
group high region high
group salt region salt
variable kind atom 1+floor(x/3+y/3+z/3)%2
set group salt type v_kind
set type 1 charge 0.8
set type 2 charge -0.8
displace_atoms salt random 0.3 0.3 0.3 7 units box
velocity salt create 3000 3 loop geom
fix move salt nve/noforce
timestep 0.004
neighbor 0.5 bin
neigh_modify every 1 delay 0 check yes
pair_style lj/cut/coul/long 7
pair_coeff * * 0.005 2
pair_modify table 0
kspace_style @KSPACE@
variable q atom q
compute high high reduce sum v_q
variable charge equal c_high
thermo_style custom step pe c_high]])

# The forces are held to the accuracy of 1e-5, and each charge to as much of a unit.
function(as_ewald name modify fix)
  cmake_parse_arguments(PARSE_ARGV 3 arg "" "RANKS" "FLAGS")
  set(input "@CELL@\n${modify}\n${fix}\nrun 12
             write_dump all custom @side@.f id fx fy fz modify sort id format float %.16g
             write_dump all custom @side@.q id q modify sort id format float %.16g")
  set(side stock)
  set(KSPACE "ewald/electrode 1e-8")
  run("${input}\nprint \"variable right equal $(pe)\" file right")
  set(side our)
  set(KSPACE "${OURS}")
  run("${input}\ninclude right\nexpect ${name}, energy: (pe-v_right)/atoms < 2.9e-4" RANKS ${arg_RANKS} FLAGS ${arg_FLAGS})
  printed(1 "ACE/periodic init")
  compare_dumps(stock.f our.f 1.44e-4 "${name}, forces")
  compare_dumps(stock.q our.q 1e-5 "${name}, charges")
  set(output "${output}" PARENT_SCOPE)
endfunction()

set(BOUNDARY "p p f")
# The stock sum for slabs needs some vacuum to converge.
set(SLAB "change_box all z final 0 50 units box\nkspace_modify slab ew2d")
set(CONP "fix e low electrode/conp -1 1.9 couple high 1 symm on")
set(OURS "pppm/electrode 1e-5\nkspace_modify amat twostep")
as_ewald("conp" "${SLAB}" "${CONP}" FLAGS -sf ace)
printed(1 "electrodes get their neighbours without")
as_ewald("conp by types" "${SLAB}" "${CONP} etypes on" RANKS 2 FLAGS -sf ace)
printed(1 "electrodes get their neighbours without")
as_ewald("cg with newton off" "${SLAB}\nnewton off on" "${CONP} algo cg 1e-12" RANKS 2 FLAGS -sf ace)
as_ewald("cg by types" "${SLAB}" "${CONP} algo cg 1e-12 etypes on" FLAGS -sf ace)
set(OURS "ewald/electrode 1e-5")
as_ewald("conq" "${SLAB}" "fix e low electrode/conq -0.3 1.9 couple high 0.3 algo mat_cg 1e-12" FLAGS -sf ace)
as_ewald("thermo" "${SLAB}" "fix e low electrode/thermo -1 1.9 couple high 1 temp 0 0.1 5 symm on" FLAGS -sf ace)
as_ewald("wide charges" "${SLAB}" "fix e low electrode/conp -1 0.8 couple high 1 symm on" FLAGS -sf ace)
set(OURS "ace/periodic 1e-5")
as_ewald("a stock pair style" "${SLAB}" "${CONP}" RANKS 2)
set(BOUNDARY "p p p")
as_ewald("ffield" "" "${CONP} ffield yes" RANKS 2 FLAGS -sf ace)
set(BOUNDARY "f f p")
as_ewald("a wire" "change_box all x final -2 11 y final -2 11 units box\nkspace_modify wire 6" "${CONP}" FLAGS -sf ace)

# Stock has no tilted cell, so this takes backend ewald, and no matrix, for the reference.
set(BOUNDARY "p p f")
foreach(way "exact|ace/periodic 1e-8 backend ewald|cg 1e-14" "our|pppm/electrode 1e-5|mat_inv")
  string(REGEX MATCH "(.*)\\|(.*)\\|(.*)" way "${way}")
  set(KSPACE "${CMAKE_MATCH_2}")
  run("@CELL@\nchange_box all triclinic xy final 3 units box\n${CONP} algo ${CMAKE_MATCH_3}\nrun 12
       write_dump all custom ${CMAKE_MATCH_1}.f id fx fy fz q modify sort id format float %.16g" FLAGS -sf ace)
endforeach()
compare_dumps(exact.f our.f 1.44e-4 "a tilted cell")

# ---- One plan serves a voltage that rises from nothing, and dies away ----

set(PITCH 3)
set(ROWS 4)
set(LAYERS 8)
set(KSPACE "ace/periodic 1e-5")
run([[
  @PLATES@
  variable top equal 10*sin(PI*step/200)^2
  fix e low electrode/conp 0 2 couple high v_top symm on algo cg 1e-14
  run 100
  expect at 10 V: c_high/(10*lx*ly/(4*PI*14.399645*v_gap))-1 < 1e-4
  run 100 pre no
  expect at none: c_high < 1e-6]] FLAGS -sf ace)
printed(0 "WARNING[^\n]*(ace/periodic|CG)")

refused("needs a [^\n]*coul/long" "@CELL@\npair_style lj/cut 7\npair_coeff * * 0 1\n${CONP}\nrun 0" RANKS 2)
refused("wire contradicts" "@CELL@\nkspace_modify wire 3\nrun 0")
