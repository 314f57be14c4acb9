/* SPDX-License-Identifier: GPL-2.0-only */

#include "mc_radio.h"

#include "base/mc_protocol.h"
#include "mc_log.h"

#include <math.h>
#include <sodium.h>
#include <string.h>

/* Positions travel rounded to centimetres. */
#define ROUNDING 0.015

uint32_t
mc_random_bits(void)
{
    static uint32_t pool[256];
    static size_t left;
    if (left == 0)
    {
        randombytes_buf(pool, sizeof pool);
        left = MC_COUNT_OF(pool);
    }
    return pool[--left];
}

void
mc_radio_prepare(mc_radio* radio, const mc_options* options, mc_time now)
{
    if (sodium_init() < 0)
    {
        mc_fail("cannot start libsodium");
    }
    radio->options = options;
    if (options->key_file)
    {
        radio->key = mc_key_from_file(options->key_file);
    }
    radio->interface = mc_interface_find(options->interface);
    radio->subnet = options->address.address ? options->address : radio->interface.subnet;
    if (!mc_is_node(radio->subnet.address) || radio->subnet.address >> 24 == 127)
    {
        mc_refuse("--address is needed, because %s has no IPv4 address to route with",
                  options->interface);
    }
    if (radio->subnet.mask == UINT32_MAX && !mc_protocol_describe(options->protocol)->multicast)
    {
        mc_log("warning: a /32 holds no other host, so add routes to them through %s",
               options->tun);
    }
    radio->emulated = !isnan(options->emulated_range);
    radio->range = radio->emulated ? options->emulated_range : MC_USUAL_RANGE;
    radio->energy.capacity = isnan(options->initial_energy) ? INFINITY : options->initial_energy;
    mc_radio_reset(radio, now);
}

size_t
mc_radio_mtu(const mc_radio* radio)
{
    return radio->interface.mtu - MC_IP_AND_UDP_SIZE - MC_MAX_ENVELOPE;
}

void
mc_radio_reset(mc_radio* radio, mc_time now)
{
    radio->last_counter = now;
    mc_peers_reset(&radio->peers, now);
}

static mc_traffic
traffic_of(const uint8_t* message, size_t size)
{
    mc_message_info info;
    return mc_message_peek(message, size, &info) ? info.traffic : MC_TRAFFIC_CONTROL;
}

static void
count_sent(mc_radio_counts* counts, const mc_frame* frame, mc_traffic traffic)
{
    counts->control_tx_packets += traffic != MC_TRAFFIC_DATA;
    counts->beacon_tx_packets += traffic == MC_TRAFFIC_BEACON;
    counts->data_tx_packets += frame->datagram != NULL;
    counts->overhead_bytes += MC_IP_AND_UDP_SIZE + frame->length;
}

void
mc_radio_send(mc_radio* radio,
              mc_time now,
              const mc_whereabouts* here,
              const mc_frame* frame,
              mc_payload datagram)
{
    const size_t content = frame->length + datagram.size;
    const mc_traffic traffic = traffic_of(frame->message, frame->length);
    const double range =
        radio->emulated && frame->range > 0 ? fmin(frame->range, radio->range) : radio->range;
    count_sent(&radio->counts, frame, traffic);
    if (content > MC_MAX_IP_PACKET ||
        (radio->emulated && !mc_energy_send(&radio->energy, traffic, content, range)))
    {
        radio->counts.unsent_frames++;
        return;
    }

    /* A counter that follows the clock outlasts a restart, and dates the frame. */
    radio->last_counter = mc_later(radio->last_counter + 1, now);
    const bool uses_signal = mc_protocol_describe(radio->options->protocol)->uses_signal;
    mc_envelope envelope = {.has_position = here->known && (radio->emulated || uses_signal),
                            .x = here->motion.x,
                            .y = here->motion.y,
                            .z = here->z,
                            .range = range,
                            .has_tag = radio->options->key_file != NULL,
                            .counter = radio->last_counter};
    uint8_t packet[MC_IP_AND_UDP_SIZE + MC_MAX_ENVELOPE + MC_MAX_IP_PACKET];
    uint8_t* payload = packet + MC_IP_AND_UDP_SIZE;
    mc_envelope_write(&envelope, payload);
    memcpy(payload + envelope.size, frame->message, frame->length);
    if (datagram.size > 0)
    {
        memcpy(payload + envelope.size + frame->length, datagram.bytes, datagram.size);
    }
    const mc_sealed sealed = {&envelope, frame->from, frame->to, payload, envelope.size + content};
    if (envelope.has_tag)
    {
        mc_envelope_seal(&sealed, &radio->key, payload);
    }
    mc_udp_wrap(packet, MC_IP_AND_UDP_SIZE + sealed.size, frame->from, frame->to);

    /*
     * A switch would keep a unicast from the other hosts in emulated range, who must hear it too.
     */
    const mc_peer* peer = radio->emulated ? NULL : mc_peers_find(&radio->peers, frame->to);
    radio->counts.unsent_frames += !mc_interface_send(&radio->interface,
                                                      peer ? peer->link_address : NULL,
                                                      packet,
                                                      MC_IP_AND_UDP_SIZE + sealed.size);
}

static bool
drop(uint64_t* counter)
{
    ++*counter;
    return false;
}

/* The first of a kind is worth a line, because its likely cause is a mistake in the set-up. */
static bool
drop_with_hint(uint64_t* counter, const mc_sealed* frame, const char* hint)
{
    if (*counter == 0)
    {
        mc_log("warning: dropped a frame from %s: %s", mc_text_of(frame->source).text, hint);
    }
    return drop(counter);
}

static bool
survives_the_air(mc_radio* radio, const mc_sealed* frame, double distance)
{
    const mc_envelope* envelope = frame->envelope;
    const size_t content = frame->size - envelope->size;
    if (radio->emulated && distance > fmin(envelope->range, radio->range) + ROUNDING)
    {
        return drop(&radio->counts.out_of_range_frames);
    }
    if (radio->emulated && !isnan(distance) &&
        !mc_energy_receive(&radio->energy,
                           traffic_of(frame->payload + envelope->size, content),
                           content))
    {
        return false;
    }
    const double rate = radio->options->bit_error_rate;
    return rate == 0 || mc_random_bits() >= ldexp(mc_frame_error_rate(content, rate), 32) ||
           drop(&radio->counts.bit_error_frames);
}

static bool
is_fresh(mc_radio* radio, mc_time now, const mc_sealed* frame)
{
    const int64_t counter = frame->envelope->counter;
    const mc_peer* peer = mc_peers_find(&radio->peers, frame->source);
    if (peer && mc_peer_has_used(peer, counter))
    {
        return drop(&radio->counts.replayed_frames);
    }
    if (fabs((double)counter - (double)now) > radio->options->clock_tolerance * MC_SECOND)
    {
        return drop_with_hint(&radio->counts.stale_frames,
                              frame,
                              "it is old, or the clocks differ by more than --clock-tolerance");
    }
    return peer || counter > radio->peers.floor ||
           drop_with_hint(&radio->counts.replayed_frames,
                          frame,
                          "by its clock, it was sent before this daemon started; a neighbour whose "
                          "clock is behind is ignored for that long");
}

static bool
is_usable(mc_radio* radio,
          mc_time now,
          const mc_sealed* frame,
          double distance,
          mc_message_info* info)
{
    mc_radio_counts* counts = &radio->counts;
    const size_t content = frame->size - frame->envelope->size;
    const bool keyed = radio->options->key_file != NULL;
    if (keyed && !mc_envelope_is_genuine(frame, &radio->key))
    {
        return drop_with_hint(&counts->forged_frames,
                              frame,
                              "it is not sealed with this host's key");
    }
    if (!mc_is_node(frame->source) ||
        !mc_message_peek(frame->payload + frame->envelope->size, content, info) ||
        info->length > content)
    {
        return drop(&counts->malformed);
    }
    if (info->protocol != radio->options->protocol)
    {
        return drop(&counts->other_protocol_frames);
    }
    if (frame->source == radio->subnet.address)
    {
        return drop_with_hint(&counts->own_address_frames,
                              frame,
                              "that is this host's own address");
    }
    if (radio->emulated && isnan(distance))
    {
        return drop_with_hint(&counts->unplaced_frames,
                              frame,
                              "--emulate-range needs both hosts' positions");
    }
    return !keyed || is_fresh(radio, now, frame);
}

static mc_addr
addressee_of(const mc_radio* radio, mc_addr destination)
{
    const mc_subnet own = radio->interface.subnet;
    if (mc_is_broadcast_of(radio->subnet, destination) ||
        (own.address && mc_is_broadcast_of(own, destination)))
    {
        return MC_BROADCAST;
    }
    return own.address && destination == own.address ? radio->subnet.address : destination;
}

static void
note_sender(mc_radio* radio,
            mc_time now,
            const mc_sealed* frame,
            const mc_arrival* arrival,
            double distance)
{
    mc_peer* peer = mc_peers_obtain(&radio->peers, frame->source);
    memcpy(peer->link_address, arrival->link_address, sizeof peer->link_address);
    peer->heard_at = now;
    peer->distance = distance;
    peer->frames++;
    if (radio->options->key_file)
    {
        mc_peer_use(peer, frame->envelope->counter);
    }
}

bool
mc_radio_accept(mc_radio* radio, mc_time now, const mc_whereabouts* here, mc_reception* reception)
{
    mc_ip_packet ip;
    mc_envelope envelope;
    if (!mc_ip_read(reception->packet.bytes, reception->packet.size, &ip) ||
        !mc_udp_unwrap(&ip, !reception->arrival.trust_checksum) ||
        !mc_envelope_read(ip.payload, ip.size, &envelope))
    {
        return drop(&radio->counts.malformed);
    }
    const mc_sealed sealed = {&envelope, ip.source, ip.destination, ip.payload, ip.size};
    const double distance =
        envelope.has_position && here->known
            ? hypot(hypot(envelope.x - here->motion.x, envelope.y - here->motion.y),
                    envelope.z - here->z)
            : NAN;
    mc_message_info info;
    if (!survives_the_air(radio, &sealed, distance) ||
        !is_usable(radio, now, &sealed, distance, &info))
    {
        return false;
    }
    note_sender(radio, now, &sealed, &reception->arrival, distance);

    const uint8_t* message = ip.payload + envelope.size;
    const double share =
        radio->emulated ? fmin(fmax(envelope.range, ROUNDING) / radio->range, 1) : 1;
    reception->frame =
        (mc_frame){.from = ip.source,
                   .to = addressee_of(radio, ip.destination),
                   .message = message,
                   .length = info.length,
                   .signal_dbm = isnan(distance) ? NAN : mc_signal_dbm(distance, share),
                   .noise_dbm = NAN};
    reception->datagram =
        (mc_payload){message + info.length, ip.size - envelope.size - info.length};
    if (reception->frame.to == MC_BROADCAST || reception->frame.to == radio->subnet.address)
    {
        radio->counts.control_rx_packets += info.traffic != MC_TRAFFIC_DATA;
        radio->counts.beacon_rx_packets += info.traffic == MC_TRAFFIC_BEACON;
        radio->counts.data_rx_packets += reception->datagram.size > 0;
    }
    return true;
}
