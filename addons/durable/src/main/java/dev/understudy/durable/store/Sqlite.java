package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** SQLite, in a file or in memory. One transaction runs at a time, so ids commit in order. */
public final class Sqlite extends Database {
  private static final List<String> FOLDER_VALUES = List.of("kind", "key", "first", "last", "most");

  private final SqliteHandle handle;
  private final AtomicBoolean closed = new AtomicBoolean();

  private Sqlite(SqliteHandle handle, StoreSettings settings) {
    super(settings);
    this.handle = handle;
  }

  public static Database open(Path file, StoreSettings settings) throws SQLException {
    return open(SqliteHandle.acquire(file), settings);
  }

  public static Database open(SqliteHandle handle, StoreSettings settings) throws SQLException {
    Sqlite database = new Sqlite(handle, settings);
    try {
      database.borrow(Mode.READ, database::prepare);
      return database;
    } catch (SQLException | RuntimeException e) {
      database.close();
      throw e;
    }
  }

  private boolean prepare(Tx tx) throws SQLException {
    if (tx.number("SELECT count(*) FROM sqlite_master WHERE name = '$format'") == 0) {
      create(tx.connection(), "sqlite-1.sql");
    }
    checkFormat(tx);
    if (!handle.isPrepared) {
      // No other process has the file, so every host that it names is dead.
      tx.update("UPDATE $hosts SET expires = -1");
      handle.isPrepared = true;
    }
    return true;
  }

  @Override
  public Link link() {
    return new Link() {
      @Override
      public void connect() {}

      @Override
      public Tx begin(Mode mode, long host) throws SQLException {
        return Sqlite.this.begin(mode);
      }

      @Override
      public void close() {}
    };
  }

  private Tx begin(Mode mode) throws SQLException {
    if (isHeldByCaller()) { // a handler reads the store from inside its own transaction
      return new Tx(this, handle.connection, List.of(), new Ending(false));
    }
    handle.lock.lock();
    Tx tx = new Tx(this, handle.connection, List.of(), new Ending(true));
    try {
      handle.connection.setAutoCommit(false);
      if (mode == Mode.WRITE || mode == Mode.TIDY || mode == Mode.TURN) {
        tx.update("DELETE FROM $format WHERE 0"); // takes the write lock, waiting if need be
      }
      return tx;
    } catch (SQLException | RuntimeException e) {
      tx.close();
      throw e;
    }
  }

  private final class Ending implements Tx.Ending {
    private final boolean isOutermost;

    Ending(boolean isOutermost) {
      this.isOutermost = isOutermost;
    }

    @Override
    public void commit() throws SQLException {
      if (isOutermost) {
        handle.connection.commit();
      }
    }

    @Override
    public void close(boolean committed) {
      if (!isOutermost) {
        return;
      }
      try {
        try {
          if (!committed) {
            handle.connection.rollback();
          }
        } finally {
          handle.connection.setAutoCommit(true);
        }
      } catch (SQLException rolledBackAlready) {
        // After some errors SQLite ends the transaction itself.
      } finally {
        handle.lock.unlock();
      }
    }
  }

  @Override
  public boolean isInMemory() {
    return handle.isInMemory();
  }

  @Override
  public boolean isHeldByCaller() {
    return handle.lock.isHeldByCurrentThread();
  }

  @Override
  public boolean hearsHints() {
    return true;
  }

  @Override
  public void attend(String threadName, LongSupplier host, Consumer<Hint> listener) {
    handle.listeners.put(this, listener);
  }

  @Override
  public boolean announce(Tx tx, Hint hint) {
    handle.listeners.forEach(
        (session, listener) -> {
          if (session != this) {
            listener.accept(hint);
          }
        });
    return true;
  }

  @Override
  public boolean isLasting(SQLException failure) {
    return !isPassing(failure);
  }

  @Override
  public boolean isPassing(SQLException failure) {
    // Busy, locked, an I/O error, and a full disk.
    return List.of(5, 6, 10, 13).contains(failure.getErrorCode() & 0xFF);
  }

  @Override
  public boolean evict(Tx tx, long sessionOrHost) {
    return true;
  }

  @Override
  public Arrivals arrivals() {
    return new Arrivals() {
      @Override
      public boolean read(Tx tx, Listener listener) {
        return false;
      }

      @Override
      public void reset() {}
    };
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      handle.listeners.remove(this);
      handle.release();
    }
  }

  @Override
  String leaseEnd() {
    return Long.toString(Micros.NEVER);
  }

  @Override
  String translate(String sql) {
    return sql.replace("$", "understudy_")
        .replace("{now}", Long.toString(Micros.of(settings().clock().instant())))
        .replace("{skip locked}", "")
        .replace("{hold}", "");
  }

  @Override
  void insertAll(Tx tx, String sql, List<String> columns, List<@Nullable Object[]> rows)
      throws SQLException {
    String row =
        columns.stream()
            .map(column -> "? AS " + column.substring(0, column.indexOf(' ')))
            .collect(Collectors.joining(", "));
    tx.batch(sql.replace("{rows}", "(SELECT " + row + ") WHERE true"), rows);
  }

  @Override
  int take(Tx tx, String kind, long[] ids) throws SQLException {
    return tx.batch(
        "DELETE FROM $inbox WHERE id = ?",
        LongStream.of(ids).<@Nullable Object[]>mapToObj(id -> new Object[] {id}).toList());
  }

  @Override
  void forEach(Tx tx, String sql, String kind, List<Folder> folders, long budget, FolderRow reader)
      throws SQLException {
    int used = 0;
    String numbered = sql;
    for (int i = 0; i < FOLDER_VALUES.size(); i++) {
      used = sql.contains(":" + FOLDER_VALUES.get(i)) ? i + 1 : used;
      numbered = numbered.replace(":" + FOLDER_VALUES.get(i), "?" + (i + 1));
    }
    long weight = 0;
    for (int i = 0; i < folders.size() && weight < budget; i++) {
      Folder folder = folders.get(i);
      Object[] values = {kind, folder.key(), folder.first, folder.last, folder.most};
      try (ResultSet rows = tx.query(numbered, Arrays.copyOf(values, used))) {
        while (weight < budget && rows.next()) {
          weight += reader.read(i, rows);
        }
      }
    }
  }
}
