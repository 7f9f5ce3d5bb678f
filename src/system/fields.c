#include "system/fields.h"

ace_status ace_fields_reset(ace_pool *pool, ace_fields *fields, ace_channel source, size_t count,
                            unsigned want) {
  fields->source = source;
  fields->want = want & ACE_WANT_POINT_VIRIAL ? want & ~(unsigned)ACE_WANT_VIRIAL : want;
  memset(fields->virial, 0, sizeof fields->virial);
  ACE_RESERVE(pool, fields->field, count);
  if (want & ACE_WANT_POTENTIAL)
    ACE_RESERVE(pool, fields->potential, count);
  if (want & ACE_WANT_POINT_VIRIAL)
    ACE_RESERVE(pool, fields->point_virial, count);
  const int parts = pool->context->threads;
  ACE_PARALLEL_FOR(parts)
  for (int part = 0; part < parts; part++) {
    const size_t from = ace_share(count, part, parts);
    const size_t n = ace_share(count, part + 1, parts) - from;
    memset(fields->field + from, 0, n * sizeof *fields->field);
    if (want & ACE_WANT_POTENTIAL)
      memset(fields->potential + from, 0, n * sizeof *fields->potential);
    if (want & ACE_WANT_POINT_VIRIAL)
      memset(fields->point_virial + from, 0, n * sizeof *fields->point_virial);
  }
  return ACE_OK;
}

void ace_fields_add(ace_fields *fields, size_t point, double charge, const ace_source_term *term) {
  for (int a = 0; a < 3; a++)
    fields->field[point][a] += charge * term->field[a];
  if (fields->want & ACE_WANT_POTENTIAL)
    fields->potential[point] += charge * term->potential;
  double *virial =
      fields->want & ACE_WANT_POINT_VIRIAL ? fields->point_virial[point] : fields->virial;
  for (int c = 0; c < 6; c++)
    virial[c] += fields->source.q[point] * charge * term->virial[c] / 2;
}
