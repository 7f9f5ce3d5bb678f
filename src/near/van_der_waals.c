#include "near/van_der_waals.h"

/* Float's exponential stops at 2^-100, which must be negligible beside any coefficient. */
static const double largest_for_float = 1e20;
/* As a share of the cutoff. In float, the force within a switch has an error like 1/width^2. */
static const double narrowest_switch = 3e-3;
/* Relative to its largest force. Only special pairs take it, so a high degree costs little. */
static const double error_of_long_range = 1e-12;

static ace_type_pair cleaned(const ace_van_der_waals *given, int i, int j) {
  const ace_type_pair pair = given->pair[i * given->types + j];
  const bool has_rate = given->form == ACE_FORM_BORN || given->form == ACE_FORM_BUCKINGHAM_SCREENED;
  bool any = false;
  for (int k = 0; k < ACE_COEFFICIENTS; k++)
    any |= pair.c[k] != 0 && !(has_rate && k == 1);
  return any && pair.cutoff > 0 ? pair : (ace_type_pair){{0}, 0};
}

static bool are_alike(const ace_van_der_waals *given, int first, int second) {
  bool alike = true;
  for (int other = 0; other < given->types && alike; other++) {
    const ace_type_pair a = cleaned(given, first, other), b = cleaned(given, second, other);
    alike = a.cutoff == b.cutoff;
    for (int k = 0; k < ACE_COEFFICIENTS; k++)
      alike &= a.c[k] == b.c[k];
  }
  return alike;
}

ace_status ace_vdw_merge_types(ace_pool *pool, ace_vdw_terms *k, const ace_van_der_waals *given) {
  k->form = given->form;
  k->types = given->types;
  k->switch_from = given->switch_from;
  k->shifted = given->shifted;
  k->g = given->g;
  k->tables = k->form == ACE_FORM_TABLE ? given->tables : NULL;
  k->longest = 0;
  k->count = 0;
  if (k->form == ACE_FORM_NONE)
    return ACE_OK;
  ACE_RESERVE(pool, k->of_type, given->types);
  for (int type = 0; type < given->types; type++) {
    int like = 0;
    while (like < type && !are_alike(given, like, type))
      like++;
    k->of_type[type] = like < type ? k->of_type[like] : k->count++;
  }
  ACE_RESERVE(pool, k->pair, k->count * k->count);
  ACE_RESERVE(pool, k->has_terms, k->count);
  memset(k->has_terms, 0, (size_t)k->count * sizeof *k->has_terms);
  double shortest = INFINITY;
  for (int i = 0; i < given->types; i++)
    for (int j = 0; j < given->types; j++) {
      const ace_type_pair pair = k->pair[k->of_type[i] * k->count + k->of_type[j]] =
          cleaned(given, i, j);
      k->has_terms[k->of_type[i]] |= pair.cutoff > 0;
      k->longest = fmax(k->longest, pair.cutoff);
      shortest = pair.cutoff > 0 ? fmin(shortest, pair.cutoff) : shortest;
    }
  k->one_cutoff = shortest >= k->longest;
  k->form = k->longest > 0 ? k->form : ACE_FORM_NONE;
  return ACE_OK;
}

static void fill_record(const ace_vdw_terms *k, const ace_simd_near *exact,
                        const ace_type_pair *pair, double length, const double *factor,
                        double *record) {
  memset(record, 0, ACE_RECORD * sizeof *record);
  for (int n = 0; n < ACE_COEFFICIENTS; n++)
    record[n] = factor[n] * pair->c[n];
  record[ACE_CUTOFF2] = ace_square(pair->cutoff / length);
  if (k->shifted && pair->cutoff > 0) {
    double r2[ACE_LANES], value[ACE_LANES], slope[ACE_LANES];
    for (int lane = 0; lane < ACE_LANES; lane++)
      r2[lane] = record[ACE_CUTOFF2];
    exact->radial(&k->exact, (const void *[]){record}, r2, 1, value, slope);
    record[ACE_SHIFT] = value[0];
  }
}

ace_status ace_vdw_tabulate(ace_pool *pool, ace_vdw_terms *k, const ace_simd *simd,
                            const ace_units *unit) {
  const double length = unit->length, energy = unit->energy;
  const ace_simd *exact;
  const size_t count = (size_t)k->count, precision = simd->precision;
  k->fits_float = k->longest - k->switch_from > narrowest_switch * k->longest || !k->switch_from;
  k->table = (ace_form_table){.form = k->form,
                              .types = k->count,
                              .one_cutoff = k->one_cutoff,
                              .switch_from = k->switch_from / length,
                              .outer = k->longest / length,
                              .g = k->g * length};
  k->exact = k->table;
  if (k->form == ACE_FORM_NONE)
    return ACE_OK;
  ACE_TRY(ace_simd_choose(pool->context, sizeof(double), &exact));
  ACE_RESERVE(pool, k->exact_record, count * count * ACE_RECORD);
  ACE_TRY(ace_reserve(pool, &k->record, count * count * ACE_RECORD, precision));
  if (k->g > 0)
    ace_polynomial_fit_long_range(&k->long_range,
                                  (ace_kernel){.g = k->table.g, .is_dispersion = true},
                                  k->table.outer, error_of_long_range * pow(k->table.g, 7));
  if (k->tables)
    ACE_TRY(ace_tables_lay_out(pool, k->tables, precision, unit, &k->pieces, &k->table.pieces));
  k->table.record = k->record;
  k->exact.record = k->exact_record;
  const ace_form_units *units = exact->near->units[k->form];
  double factor[ACE_COEFFICIENTS] = {0};
  for (int n = 0; n < units->count; n++)
    factor[n] =
        units->c[n].factor / pow(length, units->c[n].lengths) / pow(energy, units->c[n].energies);
  const double fixed_per_unit2 = ldexp(1, 2 * ACE_FIXED_BITS);
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < count; j++) {
      double *record = k->exact_record + (i * count + j) * ACE_RECORD;
      fill_record(k, exact->near, &k->pair[i * count + j], length, factor, record);
      for (size_t n = 0; n < ACE_RECORD; n++) {
        const bool fits = fabs(record[n]) < largest_for_float,
                   is_float = precision == sizeof(float);
        const double value = n == ACE_CUTOFF2 && is_float ? fixed_per_unit2 * record[n] : record[n];
        k->fits_float &= fits;
        ace_real_set(k->record, precision, (i * count + j) * ACE_RECORD + n,
                     fits || !is_float ? value : 0);
      }
    }
  return ACE_OK;
}

static void choose_common(ace_vdw_terms *k, size_t slots) {
  const size_t fewest = slots / 16; /* a rarer type is not worth caching */
  for (int n = 0; n < ACE_COMMON_TYPES; n++) {
    int best = 0;
    for (int merged = 1; merged < k->count; merged++)
      best = k->tally[merged] > k->tally[best] ? merged : best;
    k->common[n] = k->tally[best] > fewest ? best : -1;
    k->tally[best] = 0;
  }
}

static inline void lay_out_cluster(const size_t precision, const char *records,
                                   const int32_t *merged, size_t lanes, char *cached) {
  for (size_t lane = 0; lane < lanes; lane++)
    for (size_t n = 0; n <= ACE_SHIFT; n++)
      memcpy(cached + (n * lanes + lane) * precision,
             records + ((size_t)merged[lane] + n) * precision, precision);
}

ace_status ace_vdw_lay_out(ace_pool *pool, ace_vdw_terms *k, const ace_clusters *clusters,
                           const ace_near_points *points, size_t precision) {
  const size_t lanes = (size_t)clusters->lanes, slots = clusters->count * lanes;
  ACE_RESERVE(pool, k->of_slot, k->form ? slots : 0);
  if (k->form == ACE_FORM_NONE)
    return ACE_OK;
  ACE_RESERVE(pool, k->tally, k->count);
  memset(k->tally, 0, (size_t)k->count * sizeof *k->tally);
  for (size_t slot = 0; slot < slots; slot++) {
    const int merged = k->of_type[ace_type_of(points, clusters->point[slot])];
    k->of_slot[slot] = merged * ACE_RECORD;
    k->tally[merged]++;
  }
  choose_common(k, slots);
  for (int n = 0; n < ACE_COMMON_TYPES && k->common[n] >= 0; n++) {
    const char *records =
        ace_real_at(k->record, precision, (size_t)(k->common[n] * k->count) * ACE_RECORD);
    ACE_TRY(ace_reserve(pool, &k->cached[n], slots * (ACE_SHIFT + 1), precision));
    ACE_PARALLEL_FOR(pool->context->threads)
    for (size_t first = 0; first < slots; first += lanes) {
      char *cached = ace_real_at(k->cached[n], precision, first * (ACE_SHIFT + 1));
      if (precision == sizeof(float))
        lay_out_cluster(sizeof(float), records, k->of_slot + first, lanes, cached);
      else
        lay_out_cluster(sizeof(double), records, k->of_slot + first, lanes, cached);
    }
  }
  return ACE_OK;
}
