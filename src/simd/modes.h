/* The reciprocal sum on the coarsest grid, in terms of products of cosines and sines. */
#include "simd/vector.h"

static void rotate(void *c, void *s, const void *cosine, const void *sine, const double phase[2],
                   int sense, size_t count) {
  const real phase_c = (real)phase[0], phase_s = (real)phase[1];
  for (size_t i = 0; i < count; i += ROW_LANES) {
    const rvec own_c = load_row((const real *)cosine + i), own_s = load_row((const real *)sine + i);
    const rvec turn_c = own_c * phase_c - own_s * phase_s;
    const rvec turn_s = (own_s * phase_c + own_c * phase_s) * (real)sense;
    const rvec re = load_row((real *)c + i), im = load_row((real *)s + i);
    store_row((real *)c + i, re * turn_c - im * turn_s);
    store_row((real *)s + i, re * turn_s + im * turn_c);
  }
}

typedef struct {
  rvec re, im;
} amplitude;

INLINE real sign_of(size_t minus) {
  return minus ? -1 : 1;
}

/* The amplitude of exp(i (h x +- k y +- l z)), for signs = 2 sk + sl. */
INLINE amplitude combine(const ace_modes *modes, const real *in, size_t signs) {
  const real sk = sign_of(signs / 2), sl = sign_of(signs % 2);
  rvec re[4], im[4]; /* cos cos, cos sin, sin cos, sin sin along y and z */
  UNROLL
  for (size_t yz = 0; yz < 4; yz++) {
    re[yz] = load_row(in + yz * modes->row_length);
    im[yz] = load_row(in + yz * modes->row_length + modes->plane);
  }
  return (amplitude){re[0] - sl * im[1] - sk * im[2] - sk * sl * re[3],
                     im[0] + sl * re[1] + sk * re[2] - sk * sl * im[3]};
}

INLINE rvec multiplier(const ace_modes *modes, size_t l, size_t signs, int component) {
  static const real count_up[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  const size_t at = signs * modes->sign_stride + l, sk = signs / 2;
  const rvec green = load_row((const real *)modes->green + at), zero = {0};
  if (component < 0)
    return green;
  const rvec kz = (real)modes->kz[sk] +
                  sign_of(signs % 2) * (real)modes->kz_step * ((real)l + load_row(count_up));
  const rvec k[3] = {zero + (real)modes->kx, zero + (real)modes->ky[sk], kz};
  const int a = ace_tensor_axes[component][0], b = ace_tensor_axes[component][1];
  const real *slope = b < modes->periodic ? modes->periodic_slope : modes->open_slope;
  return (a == b ? green : zero) + load_row(slope + at) * k[a] * k[b];
}

static void filter(const ace_modes *modes, int component, const void *in, void *out) {
  for (size_t l = 0; l < modes->row_length; l += ROW_LANES) {
    rvec re[4] = {{0}}, im[4] = {{0}};
    UNROLL
    for (size_t signs = 0; signs < 4; signs++) {
      const real sk = sign_of(signs / 2), sl = sign_of(signs % 2);
      const amplitude z = combine(modes, (const real *)in + l, signs);
      const rvec factor = multiplier(modes, l, signs, component);
      const rvec v_re = factor * z.re, v_im = factor * z.im;
      re[0] += v_re, re[1] += sl * v_im, re[2] += sk * v_im, re[3] -= sk * sl * v_re;
      im[0] += v_im, im[1] -= sl * v_re, im[2] -= sk * v_re, im[3] -= sk * sl * v_im;
    }
    UNROLL
    for (size_t yz = 0; yz < 4; yz++) {
      store_row((real *)out + l + yz * modes->row_length, re[yz]);
      store_row((real *)out + l + yz * modes->row_length + modes->plane, im[yz]);
    }
  }
}

static void mode_virial(const ace_modes *modes, const void *in, double virial[6]) {
  rvec sum[6] = {{0}};
  for (size_t l = 0; l < modes->row_length; l += ROW_LANES) {
    UNROLL
    for (size_t signs = 0; signs < 4; signs++) {
      const amplitude z = combine(modes, (const real *)in + l, signs);
      UNROLL
      for (int c = 0; c < 6; c++)
        sum[c] += (z.re * z.re + z.im * z.im) * multiplier(modes, l, signs, c);
    }
  }
  for (int c = 0; c < 6; c++)
    for (int lane = 0; lane < ROW_LANES; lane++)
      virial[c] += sum[c][lane];
}
