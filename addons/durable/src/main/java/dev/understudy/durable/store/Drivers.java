package dev.understudy.durable.store;

import dev.understudy.durable.DurableException;

/** Checks for the optional drivers, before any class that needs one is loaded. */
public final class Drivers {
  private Drivers() {}

  public static void requirePostgres() {
    require("org.postgresql.Driver", "a store in PostgreSQL", "org.postgresql:postgresql");
  }

  public static void requireSqlite() {
    require("org.sqlite.JDBC", "a store in a file or in memory", "org.xerial:sqlite-jdbc");
  }

  private static void require(String driver, String what, String artifact) {
    try {
      Class.forName(driver);
    } catch (ClassNotFoundException e) {
      throw new DurableException(what + " needs its driver; add the dependency " + artifact, e);
    }
  }
}
