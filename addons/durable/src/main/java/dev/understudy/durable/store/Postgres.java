package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import dev.understudy.runtime.log.Log;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.PGStatement;

/** PostgreSQL. Apart from LISTEN, which it leaves out behind a pooler, it uses no session state. */
public final class Postgres extends Database {
  private static final Log log = Log.of(Postgres.class);
  private static final String NOW = "CAST(extract(epoch FROM statement_timestamp()) * 1e6 AS int8)";
  private static final Pattern MARK = Pattern.compile("\\$(?=[a-z])|\\{[a-z ]+}");
  private static final long CREATION_LOCK = 0x756e646572737475L;

  private final DataSource source;
  private final Runnable closePool;
  private final String schema;
  private final boolean isDirect;
  private final boolean isSerializable;
  private final Map<String, String> translated = new ConcurrentHashMap<>();
  private volatile @Nullable Keeper keeper;
  private volatile boolean evictionWasRefused;

  private Postgres(
      DataSource source,
      Runnable closePool,
      StoreSettings settings,
      String schema,
      boolean direct,
      boolean serializable) {

    super(settings);
    this.source = source;
    this.closePool = closePool;
    this.schema = schema;
    this.isDirect = direct;
    this.isSerializable = serializable;
  }

  /** Checks the server, and creates the tables unless they are there. */
  public static Database open(DataSource source, Runnable closePool, StoreSettings settings)
      throws SQLException {
    Postgres probe = new Postgres(source, closePool, settings, "", false, false);
    Postgres database = probe.borrow(Mode.WRITE, probe::inspect);
    database.borrow(Mode.WRITE, database::prepare);
    return database;
  }

  private Postgres inspect(Tx tx) throws SQLException {
    try (ResultSet row =
        tx.query(
            """
            SELECT pg_backend_pid(), current_setting('server_encoding'), coalesce(
              (SELECT nspname FROM pg_namespace n JOIN pg_class c ON c.relnamespace = n.oid
               WHERE c.oid = to_regclass('understudy_format')), current_schema()),
              current_setting('default_transaction_isolation')""")) {
      row.next();
      if (!List.of("UTF8", "SQL_ASCII").contains(row.getString(2))) {
        throw new SQLException("its encoding is " + row.getString(2) + ", and keys need UTF8");
      }
      String name = settings().schema() != null ? settings().schema() : row.getString(3);
      if (name == null) {
        throw new SQLException("no schema on its search path exists; name one in the builder");
      }
      // A pooler makes up the process id that it gives to its clients.
      boolean direct = tx.connection().unwrap(PGConnection.class).getBackendPID() == row.getInt(1);
      return new Postgres(
          source, closePool, settings(), name, direct, row.getString(4).equals("serializable"));
    }
  }

  private boolean prepare(Tx tx) throws SQLException {
    if (!hasTables(tx)) {
      tx.execute("SELECT pg_advisory_xact_lock(?)", CREATION_LOCK);
      if (!hasTables(tx)) {
        try (Statement statement = tx.connection().createStatement()) {
          if (tx.number("SELECT count(*) FROM pg_namespace WHERE nspname = ?", schema) == 0) {
            statement.execute("CREATE SCHEMA " + quotedSchema());
          }
          statement.execute("SET LOCAL search_path = " + quotedSchema());
          create(tx.connection(), "postgresql-1.sql");
        } catch (SQLException e) {
          throw new SQLException(
              "its tables are missing and could not be created; have a user who may do so run"
                  + " dev/understudy/durable/postgresql-1.sql from the jar",
              e);
        }
      }
    }
    checkFormat(tx);
    return true;
  }

  private boolean hasTables(Tx tx) throws SQLException {
    return tx.number(
            "SELECT count(*) FROM pg_tables WHERE schemaname = ? AND tablename = ?",
            schema,
            "understudy_format")
        > 0;
  }

  private String quotedSchema() {
    return '"' + schema.replace("\"", "\"\"") + '"';
  }

  /** Returns a link whose calls fail after this long without an answer. */
  PostgresLink link(long timeout) {
    return new PostgresLink(this, source, timeout);
  }

  @Override
  public Link link() {
    return link(Math.max(2 * settings().lease(), 10 * Micros.SECOND));
  }

  /** Returns whether no pooler stands between this JVM and the server. */
  boolean isDirect() {
    return isDirect;
  }

  /** Returns whether a statement that commits on its own would be serializable. */
  boolean isSerializable() {
    return isSerializable;
  }

  String channel() {
    return "understudy_" + Integer.toHexString(schema.hashCode());
  }

  @Override
  public boolean isInMemory() {
    return false;
  }

  @Override
  public boolean isHeldByCaller() {
    return false;
  }

  @Override
  public boolean hearsHints() {
    return isDirect;
  }

  @Override
  public void attend(String threadName, LongSupplier host, Consumer<Hint> listener) {
    keeper = Keeper.start(this, threadName, host, listener);
  }

  @Override
  public boolean announce(Tx tx, Hint hint) throws SQLException {
    tx.execute("SELECT pg_notify(?, ?)", channel(), hint + " " + session());
    return true;
  }

  @Override
  public boolean isLasting(SQLException failure) {
    String state = failure.getSQLState();
    return state != null && state.matches("(0A|22|23|3F|42|54).*");
  }

  @Override
  public boolean isPassing(SQLException failure) {
    // Connections, deadlocks and serialization, resources, an operator, and an idle timeout.
    String state = failure.getSQLState();
    return state != null && state.matches("(08|40|53|57P|58).*|25P03|25006");
  }

  @Override
  public boolean evict(Tx tx, long sessionOrHost) throws SQLException {
    try {
      tx.execute(
          """
          SELECT pg_terminate_backend(pid) FROM pg_locks
          WHERE locktype = 'advisory' AND objsubid = 1 AND pid <> pg_backend_pid()
            AND (CAST(classid AS int8) << 32 | CAST(objid AS int8)) = ?""",
          sessionOrHost);
      return true;
    } catch (SQLException e) {
      if (!"42501".equals(e.getSQLState())) {
        throw e;
      }
      if (!evictionWasRefused) {
        evictionWasRefused = true;
        log.warn(
            "A dead host's transactions could not be ended, so its locks may hold up keys; give"
                + " all hosts one role, or grant pg_signal_backend");
      }
      return false;
    }
  }

  @Override
  public Arrivals arrivals() {
    return new PostgresArrivals();
  }

  @Override
  public void close() {
    Keeper running = keeper;
    if (running != null) {
      running.stop();
    }
    closePool.run();
  }

  @Override
  String leaseEnd() {
    return "{now} + " + settings().lease();
  }

  @Override
  String translate(String sql) {
    if (translated.size() > 1_000) { // preambles hold the host's id, which changes
      translated.clear();
    }
    return translated.computeIfAbsent(
        sql,
        text ->
            MARK.matcher(text).replaceAll(mark -> Matcher.quoteReplacement(expand(mark.group()))));
  }

  private String expand(String mark) {
    return switch (mark) {
      case "$" -> quotedSchema() + ".understudy_";
      case "{now}" -> NOW;
      case "{skip locked}" -> "FOR UPDATE SKIP LOCKED";
      case "{hold}" -> "FOR KEY SHARE";
      default -> throw new IllegalArgumentException(mark);
    };
  }

  @Override
  void tune(PreparedStatement statement) throws SQLException {
    if (!isDirect && statement.isWrapperFor(PGStatement.class)) {
      statement.unwrap(PGStatement.class).setPrepareThreshold(0);
    }
  }

  @Override
  void insertAll(Tx tx, String sql, List<String> columns, List<@Nullable Object[]> rows)
      throws SQLException {
    if (rows.isEmpty()) {
      return;
    }
    List<String> names = new ArrayList<>();
    Object[] arrays = new Object[columns.size()];
    for (int c = 0; c < arrays.length; c++) {
      String column = columns.get(c);
      String type = column.substring(column.indexOf(' ') + 1);
      names.add(column.substring(0, column.indexOf(' ')));
      @Nullable Object[] values =
          switch (type) {
            case "text" -> new String[rows.size()];
            case "int8" -> new Long[rows.size()];
            case "int4" -> new Integer[rows.size()];
            default -> new byte[rows.size()][];
          };
      for (int r = 0; r < values.length; r++) {
        values[r] = rows.get(r)[c];
      }
      arrays[c] = tx.bareConnection().createArrayOf(type, values);
    }
    String from =
        "ROWS FROM (%s) AS r(%s)"
            .formatted(
                String.join(",", Collections.nCopies(arrays.length, "unnest(?)")),
                String.join(",", names));
    tx.execute(sql.replace("{rows}", from), arrays);
  }

  @Override
  int take(Tx tx, String kind, long[] ids) throws SQLException {
    // Planned for an empty table, "id = ANY" would filter all of the kind's rows.
    return tx.update(
        """
        /* take */ DELETE FROM $inbox WHERE ctid = ANY (ARRAY(
          SELECT (SELECT ctid FROM $inbox WHERE kind = ? AND id = taken) FROM unnest(?) taken))""",
        kind,
        ids);
  }

  @Override
  void forEach(Tx tx, String sql, String kind, List<Folder> folders, long budget, FolderRow reader)
      throws SQLException {
    String all =
        """
        SELECT * FROM (
          SELECT r.*, k.n, sum(coalesce(length(r.body), 0) + coalesce(length(r.answer), 0)) OVER (
            ORDER BY k.n, r.id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS weight
          FROM (SELECT CAST(? AS text) AS kind, *
                FROM unnest(?, ?, ?, ?) WITH ORDINALITY AS f(key, first, last, most, n)) k,
            LATERAL (%s) r
        ) weighed WHERE coalesce(weight, 0) < ? ORDER BY n, id"""
            .formatted(sql.replace(":", "k."));
    try (ResultSet rows =
        tx.query(
            all,
            kind,
            tx.bareConnection()
                .createArrayOf("text", folders.stream().map(Folder::key).toArray(String[]::new)),
            folders.stream().mapToLong(folder -> folder.first).toArray(),
            folders.stream().mapToLong(folder -> folder.last).toArray(),
            folders.stream().mapToLong(folder -> folder.most).toArray(),
            budget)) {
      int n = rows.findColumn("n");
      while (rows.next()) {
        reader.read(rows.getInt(n) - 1, rows);
      }
    }
  }
}
