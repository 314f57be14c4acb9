/* SPDX-License-Identifier: GPL-2.0-only */

/* Constrained directional forwarding: from zone to zone, towards where a tree member was seen. */

#include "emplo/mc_emplo.h"

#include <math.h>

#define DEGREES_PER_RADIAN 57.29577951308232

static double
bearing(const mc_course* from, const mc_course* to)
{
    return DEGREES_PER_RADIAN * atan2((double)to->y_cm - from->y_cm, (double)to->x_cm - from->x_cm);
}

/* In degrees, from 0 to 180. */
static double
slope(const mc_course* here, const mc_emplo_location* row, const mc_course* target)
{
    return fabs(remainder(bearing(here, &row->course) - bearing(here, target), 360));
}

typedef struct selection
{
    mc_course here;
    const mc_course* target;
    mc_addr except;
    double widest_slope;
    unsigned least_hops;
} selection;

static bool
is_selected(const mc_emplo* emplo, const selection* s, const mc_emplo_location* row)
{
    return row->greeted && row->hops >= s->least_hops && row->hops <= emplo->zone_radius &&
           row->next_hop != s->except && slope(&s->here, row, s->target) < s->widest_slope;
}

/* One copy is enough for each next hop. It is bound for the node behind it that lies best. */
static bool
is_best_behind_next_hop(const mc_emplo* emplo, const selection* s, const mc_emplo_location* row)
{
    const mc_emplo_location* other = NULL;
    MC_TABLE_EACH (&emplo->graft.node, &emplo->locations, other)
    {
        if (other->next_hop == row->next_hop && is_selected(emplo, s, other) &&
            (other->hops != row->hops
                 ? other->hops > row->hops
                 : slope(&s->here, other, s->target) < slope(&s->here, row, s->target)))
        {
            return false;
        }
    }
    return true;
}

static bool
send_to_selected(mc_emplo* emplo, const selection* s, mc_emplo_request* request)
{
    bool has_sent = false;
    const mc_emplo_location* row = NULL;
    MC_TABLE_EACH (&emplo->graft.node, &emplo->locations, row)
    {
        if (is_selected(emplo, s, row) && is_best_behind_next_hop(emplo, s, row))
        {
            request->waypoint =
                (mc_emplo_sighting){mc_key_low(&row->entry), row->course, row->placed_at};
            has_sent |= mc_emplo_route_request(emplo, request, s->except);
        }
    }
    return has_sent;
}

bool
mc_emplo_send_directed(mc_emplo* emplo, mc_emplo_request request, mc_addr except)
{
    request.base.type = MC_EMPLO_MGREQ_DIRECTED;
    request.waypoint = request.target;
    const mc_emplo_location* known = mc_emplo_locate(emplo, request.target.node);
    if (known && known->next_hop != except)
    {
        return mc_emplo_route_request(emplo, &request, except);
    }

    /*
     * The border nodes in that direction; or, in a sparse zone, the farthest nodes that there are.
     */
    selection s = {mc_emplo_here(emplo),
                   &request.target.course,
                   except,
                   emplo->slope_threshold,
                   emplo->zone_radius};
    for (; s.least_hops > 0; s.least_hops--)
    {
        if (send_to_selected(emplo, &s, &request))
        {
            return true;
        }
    }

    /* With nobody in that direction, the origin tries them all. The others go on only towards the
     * member. */
    s.widest_slope = 360;
    return request.base.origin == emplo->graft.node.link.address &&
           send_to_selected(emplo, &s, &request);
}
