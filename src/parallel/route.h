/* Standing traffic: boxes of reals go from an array `here` to an array `there`, on any rank, and
 * come back. All that passes between two ranks is one message. */
#ifndef ACE_ROUTE_H
#define ACE_ROUTE_H

#include "base/set.h"
#include "parallel/mail.h"
#include "simd/kernels.h"

/* Element (i, j, k) of a box is at start + i * stride[0] + j * stride[1] + k. */
typedef struct {
  size_t start, stride[2];
} ace_place;

typedef struct {
  int rank;       /* that has the place `there` */
  size_t size[3]; /* the last is a multiple of 8 */
  ace_place here, there;
  ace_key block; /* see ace_route_build */
  double share;  /* in [0, 1): picks a thread. Parcels that overlap there have the same. */
} ace_parcel;

typedef struct {
  size_t count;
  ace_parcel *parcel;
} ace_parcels;

/* Leaves an empty parcel out. */
ace_status ace_parcels_add(ace_pool *pool, ace_parcels *parcels, ace_parcel parcel);

typedef struct {
  const ace_kernels *kernels;
  ace_parcels local, sent, received;
  ace_peers to, from; /* in rows of 8 reals */
  void *sent_data, *received_data;
} ace_route;

/* Collective. With `blocks`, a place `there` counts from the start of the parcel's block, as the
 * other rank's set numbers it. */
ace_status ace_route_build(ace_pool *pool, ace_route *route, const ace_kernels *kernels,
                           const ace_parcels *parcels, const ace_set *blocks, size_t block_size);

/* From here to there, where they add or overwrite. */
void ace_route_deliver(ace_context *context, const ace_route *route, const void *here, void *there,
                       bool add);
/* From there to here, where they overwrite. */
void ace_route_fetch(ace_context *context, const ace_route *route, void *here, const void *there);

#endif
