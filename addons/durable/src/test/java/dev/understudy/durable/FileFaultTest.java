package dev.understudy.durable;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Splitter;
import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Fork;
import java.io.File;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Processes that die on an SQLite file, and others that get in its way. */
final class FileFaultTest extends Bench {
  @TempDir Path folder;

  private Path file() {
    return folder.resolve("a new folder?/store.db");
  }

  /** Each message adds one to a key, which passes it on to the total. */
  static final class Counting {
    static final DurableSpec<Integer, Long> SPEC =
        DurableSpec.of(
            SUM,
            key -> 0L,
            (sum, n, context) -> {
              if (!context.key().equals("total")) {
                context.send(SUM, "total", n);
              }
              return sum + n;
            });

    public static void main(String[] arguments) {
      Durable durable = Durable.open(ActorSystem.create(), Store.file(Path.of(arguments[0])));
      durable.host(SPEC);
      for (int sent = 1; ; sent++) {
        durable.ref(SUM, "k" + sent % 5).tell(1);
        System.out.println(sent);
      }
    }
  }

  @Test
  void whatWasAcceptedSurvivesAKillAndASecondProcessIsRefused() throws Exception {
    long accepted;
    try (Fork fork = Fork.start(List.of(), Counting.class, file().toString())) {
      soon().until(() -> fork.out().lines().count() > 200);
      assertMentions(
          "store.db: another process has it open",
          assertThrows(DurableException.class, () -> open(Store.file(file()))));
      fork.process().destroyForcibly().waitFor();
      accepted = fork.out().lines().count();
    }

    Durable durable = open(Store.file(file()));
    durable.host(Counting.SPEC);
    soon().until(() -> durable.status(SUM).backlog() == 0);
    long counted =
        IntStream.range(0, 5).mapToLong(key -> durable.ref(SUM, "k" + key).state().get()).sum();
    assertTrue(counted == accepted || counted == accepted + 1, counted + " of " + accepted);
    assertEquals(Optional.of(counted), durable.ref(SUM, "total").state());
  }

  /** Runs until one key is parked and the others are done, or a message halts the JVM. */
  static final class Halting {
    public static void main(String[] arguments) {
      try (ActorSystem system = ActorSystem.create()) {
        Durable durable = Durable.open(system, Store.file(Path.of(arguments[0])));
        durable.host(
            diary(
                (message, context) -> {
                  if (message.equals("poison")) {
                    Runtime.getRuntime().halt(9);
                  }
                }));
        awaitStuck(durable, DIARY, StuckKey::isParked);
        soon().until(() -> durable.status(DIARY).backlog() == 2);
      }
    }
  }

  @Test
  void aMessageThatHaltsTheJvmParksItsKeyAndNoOther() throws Exception {
    try (Durable sender = open(Store.file(file()))) {
      for (String message : List.of("before", "poison", "after")) {
        Map<String, String> round = new TreeMap<>(Map.of("k5-bad", message));
        IntStream.range(0, 10).forEach(key -> round.put("k" + key, "fine"));
        sender.tellAll(DIARY, round);
      }
    }
    int deaths = 0;
    while (true) {
      try (Fork fork = Fork.start(List.of(), Halting.class, file().toString())) {
        if (fork.exitCode() != 9) {
          assertEquals(0, fork.exitCode(), fork.err());
          assertMentions("the key is parked", fork.err());
          break;
        }
      }
      assertTrue(++deaths <= 5, "it is still killing hosts");
    }

    Durable durable = open(Store.file(file()));
    assertEquals(
        List.of("k5-bad"), durable.stuckKeys(DIARY, 9).stream().map(StuckKey::key).toList());
    assertEquals(List.of("before"), entries(durable, "k5-bad"));
    assertEquals(List.of("fine", "fine", "fine"), entries(durable, "k5"));
  }

  @Test
  void workResumesWhenAnotherConnectionHasHeldTheWriteLockPastTheBusyTimeout() throws Exception {
    LogLines log = own(new LogLines());
    Durable durable = open(Store.file(file()));
    durable.host(diary((message, context) -> hold()).withAttempts(1));
    durable.ref(DIARY, "a").tell("1");
    entered.await();
    Connection other = own(DriverManager.getConnection("jdbc:sqlite:" + file().toUri()));
    execute(other, "BEGIN IMMEDIATE");
    release.countDown();
    CompletableFuture<Void> sent = inBackground(() -> durable.ref(DIARY, "a").tell("2"));
    soon().until(() -> log.count("SQLITE_BUSY") == 1);
    assertEquals(List.of(), entries(durable, "a"));
    execute(other, "COMMIT");

    sent.join();
    awaitEntries(durable, "a", "1", "2");
  }

  @Test
  void readingStateWithoutPauseLetsTheLogBeReset() throws Exception {
    Durable durable = open(Store.file(file()));
    durable.host(diary((message, context) -> context.delete()));
    CompletableFuture<Void> reading =
        inBackground(
            () -> {
              while (release.getCount() > 0) {
                entries(durable, "a");
              }
            });
    for (int i = 0; i < 60; i++) {
      handle(durable, "a", "x".repeat(500_000));
    }
    release.countDown();
    reading.join();

    assertTrue(Files.size(file().resolveSibling("store.db-wal")) < 10 << 20);
  }

  @Test
  void aFileThatIsNoStoreIsRefusedAndLeftAlone() throws Exception {
    Path notes = Files.writeString(folder.resolve("notes.txt"), "not a database ".repeat(100));
    assertMentions(
        "notes.txt", assertThrows(DurableException.class, () -> open(Store.file(notes))));
    assertEquals("not a database ".repeat(100), Files.readString(notes));
    assertMentions(
        "is a folder", assertThrows(DurableException.class, () -> open(Store.file(folder))));
  }

  @Test
  void aMissingDriverIsNamed() throws Exception {
    List<URL> jars = new ArrayList<>();
    for (String entry :
        Splitter.on(File.pathSeparator).split(System.getProperty("java.class.path"))) {
      if (!entry.matches(".*(sqlite-jdbc|postgresql)-[^/]*\\.jar")) {
        jars.add(Path.of(entry).toUri().toURL());
      }
    }
    try (URLClassLoader loader =
        new URLClassLoader(jars.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      Class<?> store = loader.loadClass(Store.class.getName());
      assertMentions(
          "org.xerial:sqlite-jdbc",
          assertThrows(
                  InvocationTargetException.class, () -> store.getMethod("inMemory").invoke(null))
              .getCause());
      assertMentions(
          "org.postgresql:postgresql",
          assertThrows(
                  InvocationTargetException.class,
                  () -> store.getMethod("postgres", String.class).invoke(null, "jdbc:postgresql:x"))
              .getCause());
    }
  }
}
