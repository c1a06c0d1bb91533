package dev.understudy.durable.store;

import static java.util.Objects.requireNonNull;

import dev.understudy.runtime.log.Log;
import java.io.IOException;
import java.lang.ref.Cleaner;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The one connection that this process has to an SQLite database, shared by its sessions. Since
 * readers take turns with the writer, none can keep the write-ahead log from being reset.
 */
public final class SqliteHandle {
  private static final Cleaner CLEANER = Cleaner.create();
  private static final Map<Path, SqliteHandle> FILES = new HashMap<>(); // guarded by itself

  final Connection connection;
  final ReentrantLock lock = new ReentrantLock(true);
  final Map<Database, Consumer<Hint>> listeners =
      Collections.synchronizedMap(new LinkedHashMap<>());
  private final @Nullable Path path;
  private final @Nullable FileChannel ownership;
  private int users; // guarded by FILES
  boolean isPrepared; // guarded by lock

  private SqliteHandle(
      Connection connection, @Nullable Path path, @Nullable FileChannel ownership) {
    this.connection = connection;
    this.path = path;
    this.ownership = ownership;
  }

  /** Returns a new database that lasts while the handle can be reached. */
  public static SqliteHandle inMemory() {
    try {
      Connection connection = DriverManager.getConnection("jdbc:sqlite::memory:");
      SqliteHandle handle = new SqliteHandle(connection, null, null);
      CLEANER.register(handle, () -> close(connection));
      return handle;
    } catch (SQLException e) {
      throw Secrets.failure("cannot make a store in memory", e);
    }
  }

  /** Returns the handle of a file, which the caller has to release. */
  static SqliteHandle acquire(Path file) throws SQLException {
    synchronized (FILES) {
      try {
        Path path = realPath(file);
        SqliteHandle handle = FILES.get(path);
        if (handle == null) {
          handle = open(path);
          FILES.put(path, handle);
        }
        handle.users++;
        return handle;
      } catch (IOException | OverlappingFileLockException e) {
        throw new SQLException(e.toString(), e);
      }
    }
  }

  private static Path realPath(Path file) throws IOException {
    if (Files.exists(file)) {
      return file.toRealPath();
    }
    Path folder = requireNonNull(file.getParent());
    return (Files.isDirectory(folder) ? folder : Files.createDirectories(folder))
        .toRealPath()
        .resolve(file.getFileName());
  }

  private static SqliteHandle open(Path path) throws IOException, SQLException {
    if (Files.isDirectory(path)) {
      throw new SQLException("it is a folder; name a file in it");
    }
    // SQLite locks the database itself, and closing any other channel to it would undo that.
    Path lockFile = path.resolveSibling(path.getFileName() + ".lock");
    FileChannel ownership =
        FileChannel.open(lockFile, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    Connection connection = null;
    try {
      if (ownership.tryLock() == null) {
        throw new SQLException(
            "another process has it open; a file serves one process, and PostgreSQL many");
      }
      connection = DriverManager.getConnection("jdbc:sqlite:" + path.toUri());
      try (Statement statement = connection.createStatement()) {
        for (String setting :
            List.of(
                "journal_mode = WAL",
                "synchronous = FULL",
                "journal_size_limit = 16777216",
                "cache_size = -16384",
                "busy_timeout = 1000")) {
          statement.execute("PRAGMA " + setting);
        }
      }
      return new SqliteHandle(connection, path, ownership);
    } catch (IOException | SQLException | RuntimeException e) {
      close(connection);
      close(ownership);
      throw e;
    }
  }

  boolean isInMemory() {
    return path == null;
  }

  void release() {
    synchronized (FILES) {
      if (path != null && --users == 0) {
        FILES.remove(path);
        close(connection);
        close(ownership);
      }
    }
  }

  private static void close(@Nullable AutoCloseable resource) {
    try {
      if (resource != null) {
        resource.close();
      }
    } catch (Exception e) {
      Log.of(SqliteHandle.class).warn("A durable store's file could not be closed", e);
    }
  }
}
