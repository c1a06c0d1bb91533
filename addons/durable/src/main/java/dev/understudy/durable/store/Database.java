package dev.understudy.durable.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import dev.understudy.durable.format.Shards;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.SecureRandom;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One session's database, and all that differs between the two kinds. Safe for any thread.
 *
 * <p>Statements are written once, with these marks: {@code $} before a table's name, {@code {now}}
 * for the database's clock, and {@code {skip locked}} and {@code {hold}} for row locks.
 */
public abstract class Database implements AutoCloseable {
  private static final SecureRandom IDS = new SecureRandom();
  private static final int VERSION = 1;

  /** What a transaction is for. */
  public enum Mode {
    /** Statements that each commit on their own. */
    AUTO,
    /** As {@link #AUTO}, for a statement that reads a whole table. */
    COUNT,
    /** Reads that all see one snapshot. */
    READ,
    /** Writes that are on the disk when the commit returns. */
    WRITE,
    /** Deletions that a crash may undo. */
    TIDY,
    /** A handler's own SQL, and then the writes of its turn. */
    TURN
  }

  /** What a transaction does. */
  @FunctionalInterface
  public interface Work<T extends @Nullable Object> {
    T in(Tx tx) throws SQLException;
  }

  private final StoreSettings settings;
  private final long session = newId();
  private volatile String storeId = "";

  Database(StoreSettings settings) {
    this.settings = settings;
  }

  /** Returns a random number above zero, to name a session or a host. */
  public static long newId() {
    return IDS.nextLong(1, Long.MAX_VALUE);
  }

  public final StoreSettings settings() {
    return settings;
  }

  /** Returns the number under which this JVM commits and asks. */
  public final long session() {
    return session;
  }

  /** Returns the id of a message whose sender chose none. */
  public final String messageId(long row) {
    return storeId + "-" + row;
  }

  /** Returns a new link, which connects when it is first used. */
  public abstract Link link();

  /** Does the work in one transaction, on a borrowed connection. */
  public final <T extends @Nullable Object> T borrow(Mode mode, Work<T> work) throws SQLException {
    try (Link link = link()) {
      return link.run(mode, work);
    }
  }

  /** Returns a view of a caller's transaction, which it neither sets up nor ends. */
  public final Tx join(Connection transaction) {
    return new Tx(this, transaction, List.of(), null);
  }

  /** Returns whether nothing outside this JVM can change it, so that polling finds nothing. */
  public abstract boolean isInMemory();

  /** Returns whether the calling thread is in a transaction that keeps all others out. */
  public abstract boolean isHeldByCaller();

  /** Returns whether hints from other sessions arrive. */
  public abstract boolean hearsHints();

  /** Begins to pass on the hints of other sessions, and to renew the lease of the current host. */
  public abstract void attend(String threadName, LongSupplier host, Consumer<Hint> listener);

  /**
   * Tells the other sessions. It is sent in a transaction of its own, after the change. Returns
   * true.
   */
  public abstract boolean announce(Tx tx, Hint hint) throws SQLException;

  /** Returns whether the failure needs a person: missing rights or tables, say. */
  public abstract boolean isLasting(SQLException failure);

  /** Returns whether the failure is the database's or the network's, whatever the statement. */
  public abstract boolean isPassing(SQLException failure);

  /**
   * Ends the transactions of a session or host that are still open, to free their locks. Returns
   * false if that is not allowed.
   */
  public abstract boolean evict(Tx tx, long sessionOrHost) throws SQLException;

  /** Returns a new reader of what has committed out of the order of its ids. */
  public abstract Arrivals arrivals();

  @Override
  public abstract void close();

  /** Returns the expression for the end of a lease that begins now. */
  abstract String leaseEnd();

  /** Replaces the marks. */
  abstract String translate(String sql);

  /** Adjusts a statement that was just prepared. */
  void tune(PreparedStatement statement) throws SQLException {}

  /** Runs an INSERT that selects from {@code {rows}}, which has columns such as "id int8". */
  abstract void insertAll(Tx tx, String sql, List<String> columns, List<@Nullable Object[]> rows)
      throws SQLException;

  /** Deletes messages, and returns how many were there. */
  abstract int take(Tx tx, String kind, long[] ids) throws SQLException;

  /**
   * Runs a query for each folder in turn, until the rows so far have used up the budget. It may use
   * {@code :kind}, {@code :key}, {@code :first}, {@code :last} and {@code :most}, and begins with
   * the columns {@code id}, by which it is ordered, and {@code body} and {@code answer}, which are
   * weighed.
   */
  abstract void forEach(
      Tx tx, String sql, String kind, List<Folder> folders, long budget, FolderRow reader)
      throws SQLException;

  /** Reads a row of the folder with this index, and returns its weight. */
  @FunctionalInterface
  interface FolderRow {
    long read(int index, ResultSet row) throws SQLException;
  }

  /** Creates the tables from a script. */
  static void create(Connection connection, String script) throws SQLException {
    String text;
    try (InputStream in = Database.class.getResourceAsStream("/dev/understudy/durable/" + script)) {
      text = new String(requireNonNull(in, script).readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    try (Statement statement = connection.createStatement()) {
      for (String sql :
          Splitter.on(';').trimResults().omitEmptyStrings().split(text.replaceAll("--.*", ""))) {
        statement.execute(sql);
      }
    }
  }

  /** Refuses tables that this version does not understand. */
  final void checkFormat(Tx tx) throws SQLException {
    long version = tx.number("SELECT max(version) FROM $format");
    if (version != VERSION) {
      throw new SQLException(
          "its tables have format %s, and this version of understudy-durable reads format %s only"
              .formatted(version, VERSION));
    }
    long shards = tx.number("SELECT shards FROM $format");
    if (shards != Shards.COUNT) {
      throw new SQLException(
          "its tables have %s shards, and this version of understudy-durable uses %s"
              .formatted(shards, Shards.COUNT));
    }
    storeId = tx.list("SELECT store FROM $format", row -> row.getString(1)).get(0);
  }
}
