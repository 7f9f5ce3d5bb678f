/* The calls of ace_pairs.h: one near engine for both terms, or one for each. */
#include "kernel/fitted_split.h"
#include "near/engine.h"

#include <stdlib.h>

struct ace_pairs {
  ace_context context;
  ace_pool pool;
  ace_pairs_options options;
  ace_kernel kernel;
  bool *charged_type;
  ace_type_pair *pair;
  ace_tables tables;
  bool is_configured, is_one_pass;
  int64_t version;
  ace_engine engine[2]; /* that with the van der Waals term, and that with charges alone */
};

ace_pairs *ace_pairs_create(void) {
  ace_pairs *pairs = calloc(1, sizeof *pairs);
  if (pairs)
    pairs->pool.context = &pairs->context;
  return pairs;
}

void ace_pairs_destroy(ace_pairs *pairs) {
  if (!pairs)
    return;
  ace_engine_free(&pairs->engine[0]);
  ace_engine_free(&pairs->engine[1]);
  ace_pool_free(&pairs->pool);
  free(pairs);
}

ace_status ace_pairs_configure(ace_pairs *pairs, const ace_pairs_options *given) {
  const ace_van_der_waals *terms = &given->van_der_waals;
  const size_t types = (size_t)terms->types;
  ace_clear_failure(&pairs->context);
  const ace_limits limits[] = {
      {"the accuracy", given->accuracy, 1e-300, 1e300},
      {"the skin", given->skin, 0, 1e100},
      {"the Coulomb cutoff", given->cutoff, 0, 1e100},
      {"g", given->g, 0, 1e100},
      {"dispersion's g", given->dispersion_g, 0, 1e100},
      {"the Coulomb constant", given->prefactor, given->cutoff > 0 ? 1e-300 : 0, 1e300}};
  ACE_TRY(ace_check_limits(&pairs->context, limits, sizeof limits / sizeof *limits));
  pairs->kernel = (ace_kernel){.g = given->g};
  if (given->is_fitted) {
    ACE_TRY(ace_check_fit(&pairs->context, given->g, given->cutoff));
    pairs->kernel = ace_fitted_split(pairs->kernel, given->cutoff);
  }
  pairs->context.threads = ace_imax(1, given->threads);
  pairs->options = *given;
  pairs->is_configured = false;
  if (given->charged_type) {
    ACE_RESERVE(&pairs->pool, pairs->charged_type, types);
    pairs->options.charged_type =
        memcpy(pairs->charged_type, given->charged_type, types * sizeof(bool));
  }
  if (terms->form != ACE_FORM_NONE) {
    ACE_RESERVE(&pairs->pool, pairs->pair, types * types);
    pairs->options.van_der_waals.pair =
        memcpy(pairs->pair, terms->pair, types * types * sizeof *terms->pair);
  }
  if ((pairs->options.van_der_waals.g = given->dispersion_g) > 0) {
    ACE_ASSERT((terms->form == ACE_FORM_LJ_12_6 || terms->form == ACE_FORM_BORN) &&
               !terms->shifted);
    pairs->options.van_der_waals.form =
        terms->form == ACE_FORM_BORN ? ACE_FORM_BUCKINGHAM_SCREENED : ACE_FORM_LJ_SCREENED;
  }
  if (terms->form != ACE_FORM_TABLE)
    return ACE_OK;
  pairs->options.van_der_waals.tables = &pairs->tables;
  pairs->options.van_der_waals.shifted = false;
  return ace_tables_fit(&pairs->pool, &pairs->tables, given, pairs->pair);
}

double ace_pairs_cutoff(const ace_pairs *pairs, int i, int j) {
  const ace_van_der_waals *terms = &pairs->options.van_der_waals;
  return terms->form ? terms->pair[i * terms->types + j].cutoff : 0;
}

/* The threshold has some hysteresis, so that the choice does not flicker. */
static bool suits_one_pass(const ace_pairs *pairs, const ace_pairs_atoms *atoms) {
  const ace_vdw_terms *vdw = &pairs->engine[0].vdw;
  if (atoms->charge_position || !vdw->form || pairs->options.cutoff == 0)
    return false;
  double both = 0, either = 0;
  for (size_t i = 0; i < atoms->own; i++) {
    const bool has_terms = vdw->has_terms[vdw->of_type[atoms->type[i]]];
    both += has_terms && atoms->charge[i] != 0;
    either += has_terms || atoms->charge[i] != 0;
  }
  return both >= (pairs->is_one_pass ? 0.9 : 1) * ace_share_for_one_pass * either;
}

static ace_status configure_engines(ace_pairs *pairs) {
  const ace_pairs_options *o = &pairs->options;
  const bool is_shared = !pairs->is_one_pass && o->cutoff > 0 && o->van_der_waals.form;
  ace_engine_settings with_charges = {.accuracy = o->accuracy * (is_shared ? sqrt(0.5) : 1),
                                      .skin = o->skin,
                                      .precision = o->precision == ACE_DOUBLE ? sizeof(double)
                                                                              : sizeof(float),
                                      .refines_totals = true,
                                      .kernel = pairs->kernel,
                                      .prefactor = o->prefactor,
                                      .cutoff = o->cutoff,
                                      .special_cutoff = o->special_cutoff,
                                      .charged_type = o->charged_type},
                      without = with_charges;
  without.cutoff = 0;
  ACE_TRY(ace_engine_configure(&pairs->context, &pairs->engine[0],
                               pairs->is_one_pass ? &with_charges : &without, &o->van_der_waals));
  return ace_engine_configure(&pairs->context, &pairs->engine[1],
                              pairs->is_one_pass ? &without : &with_charges,
                              &(ace_van_der_waals){0});
}

static ace_status choose_passes(ace_pairs *pairs, const ace_pairs_atoms *atoms) {
  if (pairs->is_configured && pairs->version == atoms->topology.version)
    return ACE_OK;
  if (!pairs->is_configured)
    ACE_TRY(configure_engines(pairs));
  if (suits_one_pass(pairs, atoms) != pairs->is_one_pass) {
    pairs->is_one_pass = !pairs->is_one_pass;
    ace_engine_free(&pairs->engine[1]);
    ACE_TRY(configure_engines(pairs));
  }
  pairs->is_configured = true;
  pairs->version = atoms->topology.version;
  return ACE_OK;
}

ace_status ace_pairs_evaluate(ace_pairs *pairs, const ace_pairs_atoms *atoms,
                              ace_pairs_results *results) {
  ace_clear_failure(&pairs->context);
  ACE_TRY(choose_passes(pairs, atoms));
  ace_near_sums sums = {.stride = {3, 1, 6},
                        .wants_energies = results->flags & ACE_ENERGY,
                        .wants_virial = results->flags & ACE_VIRIAL};
  const ace_tables *tables = pairs->options.van_der_waals.tables;
  const bool has_charges[2] = {pairs->is_one_pass || (tables && tables->has_term[1]), true};
  results->precision = ACE_MIXED;
  for (int pass = 0; pass < 2 && atoms->own; pass++) {
    const bool at_sites = pass == 1 && atoms->charge_position;
    const ace_pairs_arrays *arrays = at_sites ? &results->sites : &results->atoms;
    const ace_near_points points = {atoms->own,
                                    atoms->count,
                                    at_sites ? atoms->charge_position : atoms->position,
                                    has_charges[pass] ? atoms->charge : NULL,
                                    3,
                                    1,
                                    atoms->type,
                                    &atoms->topology};
    sums.force = arrays->force;
    sums.energy = arrays->energy;
    sums.virial = arrays->virial;
    ACE_TRY(ace_engine_add(&pairs->engine[pass], &points, &sums));
    if (pairs->engine[pass].is_listed && pairs->engine[pass].simd->precision == sizeof(double))
      results->precision = ACE_DOUBLE;
  }
  results->close = pairs->engine[0].close;
  results->closes = tables && atoms->own ? pairs->engine[0].closes : 0;
  results->coulomb = sums.coulomb;
  results->van_der_waals = sums.van_der_waals;
  memcpy(results->virial, sums.total_virial, sizeof results->virial);
  return ACE_OK;
}

void ace_pairs_describe(const ace_pairs *pairs, ace_info *given) {
  ace_info info = {.near_list_builds = pairs->context.near_list_builds,
                   .bytes = pairs->context.bytes,
                   .near_list_prunings = pairs->context.near_list_prunings};
  const ace_simd *simd;
  info.instruction_set =
      ace_simd_choose(&(ace_context){0}, sizeof(float), &simd) ? "no" : simd->name;
  ace_write_struct(&info, sizeof info, given);
}

const char *ace_pairs_message(const ace_pairs *pairs) {
  return pairs->context.message;
}
