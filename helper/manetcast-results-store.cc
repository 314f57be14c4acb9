/* SPDX-License-Identifier: GPL-2.0-only */

/* ManetcastResults: the SQLite database. doc/results-database.rst describes its tables. */

#include "manetcast-results.h"

#include "ns3/manetcast-input-error.h"

#ifdef MANETCAST_HAVE_SQLITE

#include <memory>
#include <sqlite3.h>

namespace ns3
{
namespace
{

constexpr int64_t APPLICATION_ID = 0x4d434153; // "MCAS"
constexpr int64_t SCHEMA_VERSION = 1;

/* Ids are never reused: most tools delete a run without cascading, and leave its other rows. */
const char* const SCHEMA = R"(
CREATE TABLE runs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  protocol TEXT NOT NULL, rng_seed INTEGER NOT NULL, rng_run INTEGER NOT NULL,
  manetcast_version TEXT NOT NULL, ns3_version TEXT NOT NULL, duration_s REAL NOT NULL,
  parameters TEXT NOT NULL, protocol_parameters TEXT NOT NULL,
  sent INTEGER, expected INTEGER, delivered INTEGER, duplicates INTEGER, unexpected INTEGER,
  late INTEGER, pdr REAL, reachable REAL, pdr_reachable REAL,
  delay_ms REAL, delay_p50_ms REAL, delay_p95_ms REAL,
  hops REAL, optimal_hops REAL, tree_links REAL, unavailability REAL,
  discoveries INTEGER, local_repairs INTEGER, floods INTEGER, seconds_between_discoveries REAL,
  control_tx_packets INTEGER, control_rx_packets INTEGER,
  beacon_tx_packets INTEGER, beacon_rx_packets INTEGER,
  data_tx_packets INTEGER, control_bytes_per_data_byte REAL,
  energy_j REAL, energy_data_j REAL, energy_beacon_j REAL, energy_discovery_j REAL,
  energy_control_j REAL, energy_idle_j REAL, energy_per_node_j REAL,
  energy_per_delivered_mj REAL, energy_per_discovery_j REAL, packets_per_joule REAL,
  first_death_s REAL,
  counters TEXT NOT NULL
);
CREATE TABLE receivers (
  run_id INTEGER NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
  source INTEGER NOT NULL, destination TEXT NOT NULL, node INTEGER NOT NULL,
  expected INTEGER, delivered INTEGER, duplicates INTEGER,
  pdr REAL, reachable REAL, pdr_reachable REAL,
  delay_ms REAL, hops REAL, optimal_hops REAL, unavailability REAL,
  PRIMARY KEY (run_id, source, destination, node)
);
CREATE TABLE nodes (
  run_id INTEGER NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
  node INTEGER NOT NULL,
  discoveries INTEGER, local_repairs INTEGER, floods INTEGER,
  control_tx_packets INTEGER, control_rx_packets INTEGER,
  beacon_tx_packets INTEGER, beacon_rx_packets INTEGER, data_tx_packets INTEGER,
  energy_j REAL, energy_data_j REAL, energy_beacon_j REAL, energy_discovery_j REAL,
  energy_control_j REAL, energy_idle_j REAL, death_s REAL,
  PRIMARY KEY (run_id, node)
);
)";

/** A results database inside a write transaction, which is rolled back unless committed. */
class Transaction
{
  public:
    explicit Transaction(const std::string& path)
        : m_path(path)
    {
        /* A relative path is spelt out, so that names such as ":memory:" are files too. */
        const std::string file = path.rfind('/', 0) == 0 ? path : "./" + path;
        sqlite3* database = nullptr;
        const int status = sqlite3_open(file.c_str(), &database);
        m_database.reset(database);
        Check(status);
        sqlite3_busy_timeout(database, 120000);
        Execute("BEGIN IMMEDIATE");
        EnsureSchema();
    }

    int64_t Insert(const std::string& table, const ManetcastRow& row)
    {
        std::string columns;
        std::string places;
        for (const auto& field : row.GetFields())
        {
            columns += (columns.empty() ? "" : ", ") + field.first;
            places += places.empty() ? "?" : ", ?";
        }
        const Statement statement =
            Prepare("INSERT INTO " + table + " (" + columns + ") VALUES (" + places + ")");
        int index = 0;
        for (const auto& field : row.GetFields())
        {
            Check(Bind(statement.get(), ++index, field.second));
        }
        Check(sqlite3_step(statement.get()));
        return sqlite3_last_insert_rowid(m_database.get());
    }

    void Execute(const std::string& sql)
    {
        Check(sqlite3_exec(m_database.get(), sql.c_str(), nullptr, nullptr, nullptr));
    }

    /** Finds the damage that opening does not: bad pages, and missing tables. */
    void CheckIntact()
    {
        if (Query("SELECT quick_check = 'ok' FROM pragma_quick_check") == 0)
        {
            throw ManetcastInputError(m_path, ": the database is corrupt");
        }
        Prepare("SELECT 1 FROM runs, receivers, nodes");
    }

  private:
    using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

    void Check(int status) const
    {
        if (status != SQLITE_OK && status != SQLITE_ROW && status != SQLITE_DONE)
        {
            throw ManetcastInputError(m_path, ": ", sqlite3_errmsg(m_database.get()));
        }
    }

    Statement Prepare(const std::string& sql)
    {
        sqlite3_stmt* statement = nullptr;
        Check(sqlite3_prepare_v2(m_database.get(), sql.c_str(), -1, &statement, nullptr));
        return {statement, sqlite3_finalize};
    }

    int64_t Query(const std::string& sql)
    {
        const Statement statement = Prepare(sql);
        Check(sqlite3_step(statement.get()));
        return sqlite3_column_int64(statement.get(), 0);
    }

    static int Bind(sqlite3_stmt* statement, int index, const ManetcastRow::Value& value)
    {
        if (const auto* count = std::get_if<int64_t>(&value))
        {
            return sqlite3_bind_int64(statement, index, *count);
        }
        if (const auto* real = std::get_if<double>(&value))
        {
            return sqlite3_bind_double(statement, index, *real);
        }
        if (const auto* text = std::get_if<std::string>(&value))
        {
            return sqlite3_bind_text(statement, index, text->c_str(), -1, nullptr);
        }
        return sqlite3_bind_null(statement, index);
    }

    void EnsureSchema()
    {
        /* A sweep in which no run has succeeded has made only its own table. */
        if (Query("SELECT count(*) FROM sqlite_master WHERE tbl_name != 'sweep_runs'") == 0 &&
            Query("PRAGMA application_id") == 0 && Query("PRAGMA user_version") == 0)
        {
            Execute(SCHEMA);
            Execute("PRAGMA application_id = " + std::to_string(APPLICATION_ID));
            Execute("PRAGMA user_version = " + std::to_string(SCHEMA_VERSION));
        }
        if (Query("PRAGMA application_id") != APPLICATION_ID)
        {
            throw ManetcastInputError(
                m_path,
                ": this database holds something other than manetcast's results");
        }
        const int64_t version = Query("PRAGMA user_version");
        if (version != SCHEMA_VERSION)
        {
            throw ManetcastInputError(m_path,
                                      ": its schema version is ",
                                      version,
                                      ", and this manetcast writes only version ",
                                      SCHEMA_VERSION);
        }
    }

    std::string m_path;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> m_database{nullptr, sqlite3_close_v2};
};

} // namespace

void
ManetcastResults::PrepareDatabase(const std::string& path)
{
    Transaction transaction(path);
    transaction.CheckIntact();

    /* Only a write shows whether the file and its folder are writable. */
    transaction.Execute("PRAGMA user_version = " + std::to_string(SCHEMA_VERSION));
    transaction.Execute("COMMIT");
}

int64_t
ManetcastResults::Save(const std::string& path) const
{
    ManetcastRow row = run;
    for (const auto& [key, value] : metrics.GetFields())
    {
        row.Set(key, value);
    }
    row.Set("parameters", parameters.ToJson());
    row.Set("protocol_parameters", protocolParameters.ToJson());
    row.Set("counters", counters.ToJson());

    Transaction transaction(path);
    const int64_t id = transaction.Insert("runs", row);
    for (const auto& [table, rows] :
         {std::pair("receivers", &receivers), std::pair("nodes", &nodes)})
    {
        for (ManetcastRow detail : *rows)
        {
            detail.Set("run_id", id);
            transaction.Insert(table, detail);
        }
    }
    transaction.Execute("COMMIT");
    return id;
}

} // namespace ns3

#else

void
ns3::ManetcastResults::PrepareDatabase(const std::string& path)
{
    throw ManetcastInputError(path, ": manetcast was built without SQLite");
}

int64_t
ns3::ManetcastResults::Save(const std::string& path) const
{
    PrepareDatabase(path);
    return 0;
}

#endif
