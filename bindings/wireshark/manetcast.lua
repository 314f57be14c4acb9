-- SPDX-License-Identifier: GPL-2.0-only
--
-- Wireshark's dissector for manetcast's messages and manetcastd's envelope. It follows
-- doc/wire-format.rst. It is one file, because Wireshark loads each file as a plugin of its own,
-- and it uses no bit operators, which differ between the versions of Lua that Wireshark has.

local PORT = 6363
local ENVELOPE_MARK = 0x81

local manetcast = Proto("manetcast", "manetcast ad hoc routing")
local malformed = ProtoExpert.new("manetcast.malformed", "Malformed manetcast frame",
                                  expert.group.MALFORMED, expert.severity.ERROR)
manetcast.experts = {malformed}

local function has(flags, flag)
    return flags % (2 * flag) >= flag
end

-- Fields

local fields, registered = {}, {}

local function add_field(name, field, size, read)
    fields[name] = {field = field, size = size, read = read}
    registered[#registered + 1] = field
end

local function label_of(name)
    return (name:gsub("^.*%.", ""):gsub("_", " "):gsub("^%l", string.upper))
end

local function define(kind, size, names, display)
    for name in names:gmatch("%S+") do
        add_field(name, ProtoField[kind]("manetcast." .. name, label_of(name), display), size)
    end
end

local function define_scaled(name, size, sign, per_unit, unit)
    add_field(name, ProtoField.double("manetcast." .. name, label_of(name) .. " (" .. unit .. ")"),
              size, function(range) return range[sign](range) / per_unit end)
end

define("uint8", 1, [[version protocol type hop_limit hops hops_left count is_receiver paths_left
                     path_index paths depth priority order errors scheme battery table_size
                     price reach second_reach fragment_index]])
define("uint8", 1, "flags envelope.flags", base.HEX)
define("uint16", 2, "length long_count next_in_ms gap_ms number age_s age_ms column row rank")
define("uint16", 2, "fragment_id")
define("uint32", 4, [[ack sequence id route tree mesh epoch sent_ms lifetime_ms wanted cost
                      first_cost second_cost round packet next_packet]])
define("uint32", 4, "held missing", base.HEX)
define("uint64", 8, "envelope.counter")
define("bytes", 16, "envelope.tag")
define("ipv4", 4, [[origin destination source group node receiver member leader subject next_hop
                    last_hop farthest ancestor answers parent]])
define("bool", 1, "wants_ack reduced symmetric")
define("string", 0, "protocol_name message")
for _, name in ipairs({"x", "y", "distance", "envelope.x", "envelope.y", "envelope.z"}) do
    define_scaled(name, 4, "int", 100, "m")
end
define_scaled("envelope.range", 4, "uint", 100, "m")
define_scaled("neighbour_distance", 2, "uint", 10, "m")
define_scaled("age", 2, "uint", 100, "s")
define_scaled("speed", 2, "uint", 100, "m/s")
define_scaled("direction", 2, "uint", 65536 / 360, "degrees")
define_scaled("power", 2, "int", 100, "dBm")
define_scaled("gain", 2, "int", 100, "dBi")
manetcast.fields = registered

-- Reading. A layout is a field's name, a function of the reader, or a list of layouts.

local function take(r, size)
    if r.at + size > r.limit then
        error({"it is shorter than its fields require"})
    end
    r.at = r.at + size
    return r.bytes(r.at - size, size)
end

local function read(r, layout)
    if type(layout) == "function" then
        return layout(r)
    elseif type(layout) == "table" then
        for _, part in ipairs(layout) do
            read(r, part)
        end
        return nil
    end
    local field = fields[layout]
    local range = take(r, field.size)
    if field.read then
        r.tree:add(field.field, range, field.read(range))
    else
        r.tree:add(field.field, range)
    end
    return field.size <= 4 and range:uint() or nil
end

local function part(label, layout)
    return function(r)
        local outer, from = r.tree, r.at
        r.tree = outer:add(r.bytes(math.min(from, r.limit - 1), 1), label)
        read(r, layout)
        r.tree:set_len(r.at - from)
        r.tree = outer
    end
end

local function repeated(r, count, layout)
    for _ = 1, count do
        read(r, layout)
    end
end

local function list(label, item, counter)
    return part(label, function(r) repeated(r, read(r, counter or "count"), item) end)
end

local function if_flag(flag, layout)
    return function(r)
        if has(read(r, "flags"), flag) then
            read(r, layout)
        end
    end
end

-- Messages. Each protocol is a name and, by type, {name, layout, whether a datagram follows}.

local packet = {"origin", "destination", "sequence", "hop_limit", "hops"}
local course = part("Course", {"x", "y", "speed", "direction"})
local path = list("Path", "node")

local function data(layout)
    return {"DATA", {packet, layout}, true}
end

local protocols = {
    [1] = {"flood", {data({})}},
}

local luv = part("Location update vector", {"node", course, "is_receiver"})
local luv_request = {"destination", "id", function(r)
    local on_route, heard = read(r, "count"), read(r, "count")
    read(r, part("Route", function() repeated(r, on_route, luv) end))
    read(r, part("Heard", function() repeated(r, heard, luv) end))
end}
local dispatch = {"route", "sent_ms", "next_in_ms"}
local flow_reply = {"route", path}
local flow_error = {"source", "destination", "route", "hops_left"}
local multipath_reply = {flow_reply, "path_index", "paths"}

protocols[2] = {"lpbr", {
    data(dispatch), {"RREQ", luv_request}, {"RREP", flow_reply}, {"RERR", flow_error},
    {"LPBR-RREP", flow_reply}, {"LPBR-RREP-ERROR", flow_reply},
}}
protocols[15] = {"lpbr-m", {
    data({dispatch, "paths_left"}), {"MP-RREQ", luv_request}, {"MP-RREP", multipath_reply},
    {"MP-RERR", {flow_error, "sequence"}}, {"MP-LPBR-RREP", multipath_reply},
    {"MP-LPBR-RREP-RERR", multipath_reply},
}}

local tree_route = {"source", "group", "tree", "hops", path}
local tree_list = {"source", "group", "tree", list("Receivers", "receiver", "long_count")}
local mlpbr = {
    data(dispatch), {"BEACON", {}},
    {"MTRM", {luv_request, "tree", list("Called", "receiver", "long_count")}},
    {"MTEM", tree_route}, {"MPEM", tree_list}, {"MPPM", tree_route}, {"MPPM-ERROR", tree_route},
    {"BRANCH", tree_list}, {"LEAVE", tree_list}, {"JOIN-REQUEST", tree_route},
    {"JOIN-REPLY", tree_route},
}
protocols[3] = {"nr-mlpbr", mlpbr}
protocols[4] = {"r-mlpbr", mlpbr}

local function ss_spst(name, neighbours, costs, prices)
    local tree = part("Tree", {"source", "group", "flags", "hops", costs,
                               list("Ancestors", "ancestor"), prices})
    return {name, {data({}), {"BEACON", {course, neighbours, list("Trees", tree)}}}}
end

local children = {"farthest", "first_cost", "second_cost"}
protocols[5] = ss_spst("ss-spst", {}, {}, {})
protocols[6] = ss_spst("ss-spst-t", {}, "cost", {})
protocols[7] = ss_spst("ss-spst-f", {}, {"cost", children}, {})
protocols[8] = ss_spst("ss-spst-e", list("Distances", "neighbour_distance"), children,
                       list("Prices", {"first_cost", "second_cost"}))

local mesh = {"source", "group", "mesh", "hops", "number", "power", "gain"}
local of_member = {mesh, "member", "id"}
protocols[9] = {"lsmrm", {
    data({"gap_ms", "number"}), {"RR", mesh}, {"RP", {of_member, list("Next hops", "next_hop")}},
    {"SFN-RP", mesh}, {"RE", mesh}, {"SOURCE-RE", mesh}, {"MEMBER-RR", of_member},
    {"MEMBER-RP", of_member},
}}

local forecast = {course, "lifetime_ms"}
local sources = {"group", list("Sources", "source")}
protocols[10] = {"odmrp", {
    data({}), {"JOIN-QUERY", {packet, if_flag(1, forecast)}, true},
    {"JOIN-REPLY", {"group", function(r)
        local lifetime = has(read(r, "flags"), 2) and "lifetime_ms" or {}
        read(r, list("Rows", {"source", "next_hop", lifetime}))
    end}},
    {"REPLY-ACK", sources}, {"UNREACHABLE", sources},
}}

local function link_state(r)
    local range = take(r, 1)
    r.tree:add(fields.priority.field, range, range:uint() % 128)
    r.tree:add(fields.symmetric.field, range, range:uint() >= 128 and 1 or 0)
end

protocols[11] = {"smf", {
    data({}), {"HELLO", {"priority", list("Neighbours", {"node", link_state})}},
}}

local tree = {"source", "group"}
local search = part("Search", {"origin", "id", "flags", "hops", "hop_limit"})
local standing = part("Standing", {"leader", "epoch", "depth"})
local limit = part("Limit", {"leader", "epoch", "depth"})
local about_subject = {tree, search, standing, "subject"}

-- The names are those of types 2 to 8, and `own` has the types from 9 on.
local function grafted(name, names, own)
    local layouts = {{tree, search, limit}, {tree, search, standing}, {tree, search, standing},
                     tree, tree, {tree, standing}, {tree, search, standing, limit, "subject"}}
    local messages = {data({"flags", "gap_ms"})}
    for i, message in ipairs(names) do
        messages[1 + i] = {message, layouts[i]}
    end
    for i, message in ipairs(own) do
        messages[8 + i] = message
    end
    return {name, messages}
end

protocols[12] = grafted("maodv", {"RREQ", "RREP", "MACT", "MACT-P", "RERR", "MACT-U"}, {
    {"GRPH", about_subject}, {"HELLO", {}}, {"MACT-G", tree}, {"MACT-R", {}},
    {"RREQ-R", about_subject}, {"RREP-R", about_subject},
})
protocols[13] = grafted("bemrp", {"JOIN", "REPLY", "RESERVE", "QUIT", "REFUSE", "DEPTH", "RECOVER"},
                        {{"ANNOUNCE", {tree, search}}})

local function sighting(label)
    return part(label, {"node", course, "age_s"})
end

local function zone_hello(id)
    return {"hops", "hop_limit", "origin", id, "flags", course, "battery", "table_size",
            list("Trees", {"group", "epoch", sighting("Leader")})}
end

local zone_search = {tree, search, limit, course}
local leaf_path = {tree, standing, list("Path", {"node", course})}
local emplo_names = {"MGREQ", "MGRPL", "GRAFT", "LEAVE", "REFUSE", "DEPTH", "REPLACE"}
protocols[14] = grafted("emplo", emplo_names, {
    {"HELLO", zone_hello("id")}, {"HELLO-ACK", zone_hello("answers")},
    {"GLS-UPDATE", {"hops", "order", "column", "row", sighting("Subject"), sighting("Aim")}},
    {"GLS-QUERY", {zone_search, sighting("Server"), sighting("Member")}},
    {"MGREQ-SERVER", {zone_search, sighting("Server")}},
    {"MGREQ-DIRECTED", {zone_search, sighting("Zone node"), sighting("Member")}},
    {"MGRPL-HINT", {zone_search, sighting("Member")}}, {"STOP", zone_search},
    {"BACKUP", about_subject}, {"BACKUP-CHECK", about_subject},
    {"ALARM", {tree, standing, "subject"}}, {"TREE-UPDATE", leaf_path},
    {"PATH-CHANGE", leaf_path}, {"PATH", leaf_path},
})
protocols[14][2][2] = {"MGREQ", zone_search}

local advertisement = {"node", "sequence", "hops", "last_hop", "id"}
protocols[16] = {"aomdv", {
    data({}), {"RREQ", {advertisement, "destination", "wanted", "flags", "hops_left"}},
    {"RREP", {advertisement, "source", "lifetime_ms"}},
    {"RERR", list("Lost", {"destination", "sequence"})}, {"HELLO", "sequence"},
}}

local aodvm_request = {"source", "destination", "id", "hops"}
local aodvm_reply = {aodvm_request, "route", "last_hop"}
protocols[17] = {"aodvm", {
    data("route"), {"RREQ", aodvm_request}, {"RREP", {aodvm_reply, "errors"}}, {"RERR", flow_error},
    {"RDER", {aodvm_reply, "errors"}}, {"RRCM", {aodvm_reply, "hops_left"}},
}}

local flow_request = {"destination", "id", path}
protocols[18] = {"forp", {
    data({"route", if_flag(1, {"sent_ms", forecast})}), {"FLOW-REQ", {flow_request, forecast}},
    {"FLOW-SETUP", flow_reply}, {"FLOW-ERROR", flow_error},
    {"FLOW-HANDOFF", {flow_request, forecast}}, {"HANDOFF-SETUP", flow_reply},
}}

local zones = {[0] = {}, {part("Least corner", {"x", "y"}), part("Greatest corner", {"x", "y"})},
               {"x", "y", "distance"}}
protocols[19] = {"lar", {
    data("route"), {"RREQ", {flow_request, function(r)
        read(r, zones[read(r, "scheme")] or error({"there is no such scheme"}))
    end}},
    {"RREP", {flow_reply, course, "sent_ms"}}, {"RERR", flow_error},
}}

local vectors = list("Vectors", part("Vector", {"node", course, "age"}))
protocols[20] = {"lpbr-plus", {
    data({"route", "next_in_ms", vectors}), {"RREQ", {flow_request, vectors}}, {"RREP", flow_reply},
    {"RERR", {flow_error, "sequence"}}, {"OFFER", flow_reply},
    {"OFFER-ERROR", {"last_hop", flow_reply}}, {"VECTOR", {"source", "destination", vectors}},
}}

local advert = part("Advert", {"round", "rank", course, "price", "reach", "second_reach"})
protocols[21] = {"mlpbr-plus", {
    data({"packet", "held", "gap_ms", if_flag(2, advert)}),
    {"QUERY", {tree, advert, "parent", part("Backlog", {"next_packet", "count", "age_ms"})}},
    {"JOIN", {tree, "parent", course, "flags", "next_packet", "missing"}}, {"REFUSAL", tree},
    {"ALARM", tree}, {"REFRESH", {tree, "round"}}, {"CALL", "group"},
}}

-- The first fragment holds the whole frame's message. Wireshark does not reassemble them.
local function fragment(r)
    read(r, "fragment_id")
    local index = read(r, "fragment_index")
    read(r, "count")
    if index == 0 then
        local length = take(r, 5):range(3, 2):uint()
        r.tree:add(r.bytes(r.at - 5, 5), "Header of the whole frame's message")
        take(r, math.max(length - 5, 0))
    end
end

local common_messages = {
    [0] = {"ACK", "ack"}, [61] = {"ADDRESS-WITHDRAWN", "node"}, [62] = {"FRAGMENT", fragment, true},
    [63] = {"DMEF-BEACON", {}},
}

-- Frames

local envelope = part("Envelope", function(r)
    take(r, 1)
    local flags = read(r, "envelope.flags")
    if flags < 1 or flags > 3 then
        error({"the envelope's flags are unknown"})
    end
    read(r, {has(flags, 1) and {"envelope.x", "envelope.y", "envelope.z", "envelope.range"} or {},
             has(flags, 2) and {"envelope.counter", "envelope.tag"} or {}})
end)

local function read_type(r, protocol)
    local range = take(r, 1)
    local byte = range:uint()
    r.tree:add(fields.type.field, range, byte % 64)
    local message = common_messages[byte % 64] or protocol[2][byte % 64]
    if not message then
        error({protocol[1] .. " has no such type"})
    end
    r.tree:add(fields.message.field, range, message[1])
    r.tree:add(fields.reduced.field, range, has(byte, 0x40) and 1 or 0)
    r.tree:add(fields.wants_ack.field, range, has(byte, 0x80) and 1 or 0)
    return message, has(byte, 0x80)
end

local function read_frame(r)
    if r.bytes(0, 1):uint() == ENVELOPE_MARK then
        read(r, envelope)
    end
    local begins = r.at
    if read(r, "version") ~= 1 then
        error({"its version is unknown"})
    end
    local protocol = protocols[read(r, "protocol")] or error({"its protocol is unknown"})
    r.tree:add(fields.protocol_name.field, r.bytes(r.at - 1, 1), protocol[1])
    local message, wants_ack = read_type(r, protocol)
    r.title = protocol[1] .. " " .. message[1]

    local ends = begins + read(r, "length")
    local whole = r.bytes:reported_len()
    if ends > whole or (ends < whole) ~= (message[3] == true) then
        error({message[3] and "it has no datagram" or "its length is not the frame's"})
    elseif ends > r.limit then
        return false -- the capture cut it short
    end
    r.limit = ends
    read(r, {message[2], wants_ack and "ack" or {}})
    if r.at < ends then
        error({"it is longer than its fields require"})
    end
    return ends < r.bytes:len() and message[1] ~= "FRAGMENT"
end

function manetcast.dissector(bytes, info, root)
    if bytes:len() == 0 then
        return 0
    end
    local item = root:add(manetcast, bytes())
    local r = {bytes = bytes, at = 0, limit = bytes:len(), tree = item, title = "manetcast"}
    local is_sound, outcome = pcall(read_frame, r)
    item:append_text(", " .. r.title)
    info.cols.protocol = "manetcast"
    info.cols.info = r.title
    if not is_sound and type(outcome) ~= "table" then
        error(outcome)
    elseif not is_sound then
        item:add_proto_expert_info(malformed, "Malformed: " .. outcome[1])
        info.cols.info:append(" [Malformed]")
    elseif outcome then
        item:set_len(r.at)
        info.cols.info:append(": ")
        info.cols.info:fence()

        -- Wireshark marks a fault in the datagram itself, and it is not this script's.
        pcall(Dissector.call, Dissector.get("ip"), bytes(r.at):tvb(), info, root)
    end
    return bytes:len()
end

DissectorTable.get("udp.port"):add(PORT, manetcast)
