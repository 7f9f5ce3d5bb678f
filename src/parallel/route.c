#include "parallel/route.h"

ace_status ace_route_build(ace_pool *pool, ace_route *route, const ace_set *boxes,
                           const int *lender, size_t reals, size_t width) {
  *route = (ace_route){.reals = reals, .width = width};
  ACE_TRY(ace_mail_send(pool, boxes, lender, &route->mail));
  const size_t lent = ace_peers_items(&route->mail.from);
  ACE_RESERVE(pool, route->lent, lent);
  ACE_RESERVE(pool, route->lent_data, lent * reals * width);
  ACE_RESERVE(pool, route->borrowed_data, ace_peers_items(&route->mail.to) * reals * width);
  for (size_t i = 0; i < lent; i++)
    route->lent[i] = ace_set_find(boxes, route->mail.received[i]);
  return ACE_OK;
}

static void pack(const ace_route *route, const ace_peers *peers, const int *box, const char *data,
                 char *buffer) {
  const size_t bytes = route->reals * route->width;
  for (size_t i = 0; i < ace_peers_items(peers); i++)
    memcpy(buffer + i * bytes, data + (size_t)box[i] * bytes, bytes);
}

static void add(const ace_route *route, void *restrict sum, const void *restrict part) {
  const size_t reals = route->reals;
  if (route->width == sizeof(float))
    for (size_t i = 0; i < reals; i++)
      ((float *)sum)[i] += ((const float *)part)[i];
  else
    for (size_t i = 0; i < reals; i++)
      ((double *)sum)[i] += ((const double *)part)[i];
}

void ace_route_collect(ace_context *context, const ace_route *route, void *data) {
  const ace_mail *mail = &route->mail;
  const size_t bytes = route->reals * route->width;
  pack(route, &mail->to, mail->sent, data, route->borrowed_data);
  ace_exchange(context, &mail->to, route->borrowed_data, &mail->from, route->lent_data, bytes);
  for (size_t i = 0; i < ace_peers_items(&mail->from); i++)
    add(route, (char *)data + (size_t)route->lent[i] * bytes, route->lent_data + i * bytes);
}

void ace_route_share(ace_context *context, const ace_route *route, void *data) {
  const ace_mail *mail = &route->mail;
  const size_t bytes = route->reals * route->width;
  pack(route, &mail->from, route->lent, data, route->lent_data);
  ace_exchange(context, &mail->from, route->lent_data, &mail->to, route->borrowed_data, bytes);
  for (size_t i = 0; i < ace_peers_items(&mail->to); i++)
    memcpy((char *)data + (size_t)mail->sent[i] * bytes, route->borrowed_data + i * bytes, bytes);
}
