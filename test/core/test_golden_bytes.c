/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Every message of every protocol, byte for byte as the manual lays it out. The bytes are worked
 * out on paper: if a test here fails, the wire format has changed. A new protocol or message type
 * fails until a script in golden/ has its bytes.
 */

#include "golden/golden.h"

#include <stdio.h>

static const struct
{
    const char* name;
    uint8_t wire_id;
    void (*play)(script* s);
} scripts[] = {
    {"flood", 1, play_flood},
    {"lpbr", 2, play_lpbr},
    {"nr-mlpbr", 3, play_mlpbr},
    {"r-mlpbr", 4, play_mlpbr},
    {"ss-spst", 5, play_ss_spst},
    {"ss-spst-t", 6, play_ss_spst_t},
    {"ss-spst-f", 7, play_ss_spst_f},
    {"ss-spst-e", 8, play_ss_spst_e},
    {"lsmrm", 9, play_lsmrm},
    {"odmrp", 10, play_odmrp},
    {"smf", 11, play_smf},
    {"maodv", 12, play_maodv},
    {"bemrp", 13, play_bemrp},
    {"emplo", 14, play_emplo},
    {"lpbr-m", 15, play_lpbr_m},
    {"aomdv", 16, play_aomdv},
    {"aodvm", 17, play_aodvm},
    {"forp", 18, play_forp},
    {"lar", 19, play_lar},
    {"lpbr-plus", 20, play_lpbr_plus},
    {"mlpbr-plus", 21, play_mlpbr_plus},
};

static bool prints_frames;

static void
print_frames(const net* n)
{
    for (const net_frame* sent = n->frames; sent; sent = sent->next)
    {
        printf("frame %s %s ", mc_protocol_describe(n->protocol)->name, sent->info.name);
        for (size_t i = 0; i < sent->frame.length; i++)
        {
            printf("%02x", sent->bytes[i]);
        }
        printf(" %d\n", sent->frame.datagram != NULL);
    }
}

TEST(every_message_has_its_documented_bytes)
{
    for (size_t i = 0; i < MC_COUNT_OF(scripts); i++)
    {
        script s = {.n = solo_create(scripts[i].name, SECONDS(10)), .wire_id = scripts[i].wire_id};
        net_set(s.n, "Jitter", "0");
        net_place(s.n, SOLO_NODE, 100, -2.5);
        net_set_velocity(s.n, SOLO_NODE, 0, -3);
        reboot(&s);
        scripts[i].play(&s);
        for (size_t type = 0; type < s.n->protocol->message_count; type++)
        {
            if (!s.pinned[type] && (type == MC_TYPE_ACK || s.n->protocol->messages[type].name))
            {
                fail_msg("%s has no bytes for type %zu", scripts[i].name, type);
            }
        }
        if (prints_frames)
        {
            print_frames(s.n);
        }
        net_destroy(s.n);
    }
}

TEST(every_protocol_has_a_script)
{
    assert_int_equal(MC_COUNT_OF(scripts), mc_protocol_count());
}

TEST(the_port_is_fixed)
{
    assert_int_equal(MC_UDP_PORT, 6363);
}

/* With an argument it also prints the frames, for the dissector's tests. */
int
main(int argc, char** argv)
{
    (void)argv;
    prints_frames = argc > 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_message_has_its_documented_bytes),
        cmocka_unit_test(every_protocol_has_a_script),
        cmocka_unit_test(the_port_is_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
