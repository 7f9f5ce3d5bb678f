/* The standing traffic between the owners of boxes and the ranks that hold copies of them. */
#ifndef ACE_ROUTE_H
#define ACE_ROUTE_H

#include "parallel/directory.h"

typedef struct {
  ace_mail mail; /* from borrowers to owners; mail.sent numbers the borrowed boxes */
  int *lent;     /* the boxes of this rank that others hold, in the order of mail.from */
  char *borrowed_data, *lent_data;
  size_t reals, width; /* a box is `reals` numbers of `width` bytes */
} ace_route;

/* Box k of `boxes` is borrowed from rank lender[k], unless that is negative. */
ace_status ace_route_build(ace_pool *pool, ace_route *route, const ace_set *boxes,
                           const int *lender, size_t reals, size_t width);

/* Adds each copy to its owner's box. */
void ace_route_collect(ace_context *context, const ace_route *route, void *data);
/* Overwrites each copy with its owner's box. */
void ace_route_share(ace_context *context, const ace_route *route, void *data);

#endif
