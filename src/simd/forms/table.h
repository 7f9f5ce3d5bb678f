/* Any function, in cubic pieces; see near/tables.h. c0 is its first piece, and c1 is 1/cutoff^2. c2
 * and c3 are those of a second function, which the kernel multiplies by the charges. */

static const ace_form_units TABLE_units = {4, {{1, 0, 0}, {1, 0, -2}, {1, 0, 0}, {1, 0, -2}}};

/* c[0] + c[1] t + c[2] t^2 + c[3] t^3, where c = table + start[lane]. Each load takes 16 bytes of
 * one lane's coefficients, and the interleaving transposes them. */
INLINE vec cubic(const real *table, const bit_pattern *start, vec t) {
  vec row[4], c[4];
  UNROLL
  for (size_t n = 0; n < 4; n++)
    row[n] = load_quads(table + n / QUAD * QUAD, start + n % QUAD);
  UNROLL
  for (size_t n = 0; n < 4; n++)
    c[n] = QUAD == 2 ? zip_quads(n % 2, row[n / 2 * 2], row[n / 2 * 2 + 1])
                     : zip_quads(n % 2, zip_quads(n / 2, row[0], row[2]),
                                 zip_quads(n / 2, row[1], row[3]));
  return ((c[3] * t + c[2]) * t + c[1]) * t + c[0];
}

INLINE pair_term look_up(const vec *c, separation at) {
  const vec least = splat((real)1 / (1 << ACE_OCTAVES)), one = splat(1);
  const vec x = smaller(larger(at.fixed_r2 * (c[1] / FIXED_PER_UNIT2), least), one);
  const uvec place = (uvec)x - (uvec)least, first = (uvec)(c[0] + ROUNDER) - (uvec)splat(ROUNDER);
  const uvec within = place << at.pieces->bits & (((bit_pattern)1 << MANTISSA) - 1);
  const vec t = (vec)(within | (uvec)one) - (real)1.5;
  const uvec starts = (first + (place >> (MANTISSA - at.pieces->bits))) << 2;
  bit_pattern start[LANES];
  memcpy(start, &starts, sizeof start);
  __asm__("" : "+m"(start)); /* loading the lanes is faster than extracting them */
  return (pair_term){cubic(at.pieces->energy, start, t), cubic(at.pieces->slope, start, t)};
}

INLINE pair_term TABLE(const vec *c, separation at) {
  return at.pieces->has_term[0] ? look_up(c, at) : (pair_term){{0}, {0}};
}
