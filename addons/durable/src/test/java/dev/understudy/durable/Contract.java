package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkState;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.event.Failure;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What holds on every store. */
abstract class Contract extends Bench {
  Store store;
  Durable durable;

  abstract Store newStore() throws Exception;

  @BeforeEach
  final void openStore() throws Exception {
    store = newStore();
    durable = open(store);
  }

  @Test
  void mailStateAndTimersOutliveTheirHost() {
    DurableSpec<String, Diary> spec =
        diary(
            (message, context) -> {
              if (message.equals("arm")) {
                context.after("distant", Duration.ofDays(60), "never");
                context.after("soon", Duration.ofMillis(200), "rang");
              }
            });
    durable.host(spec);
    handle(durable, "a", "arm");
    durable.close();
    try (Durable sender = open(store)) {
      sender.ref(DIARY, "b").tell("kept");
    }

    Durable next = open(store);
    next.host(spec);
    awaitEntries(next, "a", "arm", "rang");
    awaitEntries(next, "b", "kept");
  }

  @Test
  void eachSendersOrderHoldsWhileHostsComeAndGo() {
    Kind<int[], int[]> counts = Kind.of("counts", int[].class, int[].class);
    AtomicInteger disorders = new AtomicInteger();
    DurableSpec<int[], int[]> spec =
        DurableSpec.of(
            counts,
            key -> new int[3],
            (seen, message, context) -> {
              if (seen[message[0]]++ != message[1]) {
                disorders.incrementAndGet();
              }
              context.send(SUM, "total", 1);
              return seen;
            });
    durable.host(spec);
    durable.host(sum());
    List<CompletableFuture<Void>> senders = new ArrayList<>();
    for (int sender = 0; sender < 3; sender++) {
      int from = sender;
      senders.add(
          inBackground(
              () -> {
                for (int n = 0; n < 50; n++) {
                  Map<String, int[]> round = new HashMap<>();
                  for (int key = 0; key < 20; key++) {
                    round.put("k" + key, new int[] {from, n});
                  }
                  durable.tellAll(counts, round);
                }
              }));
    }
    for (int i = 0; i < 2; i++) {
      try (Durable other = open(store)) {
        other.host(spec);
        awaitShards(32, counts, durable, other);
      }
    }
    senders.forEach(CompletableFuture::join);

    soon().until(() -> durable.status(counts).backlog() == 0 && durable.status(SUM).backlog() == 0);
    assertEquals(Optional.of(3_000L), durable.ref(SUM, "total").state());
    assertEquals(0, disorders.get());
  }

  @Test
  void aHostThatGetsAShardBackSeesWhatWasDoneMeanwhile() {
    durable.host(sum());
    for (long round = 1; round <= 3; round++) {
      try (Durable other = open(store)) {
        if (round == 2) {
          other.host(sum());
          awaitShards(32, SUM, durable, other);
        }
        List<CompletableFuture<Long>> replies =
            IntStream.range(0, 40)
                .mapToObj(key -> durable.ref(SUM, "k" + key).ask(1, Long.class, LONG))
                .toList();
        assertEquals(
            Set.of(round),
            replies.stream().map(CompletableFuture::join).collect(Collectors.toSet()));
      }
    }
  }

  @Test
  void asksAndTellsOfOneSenderKeepTheirOrder() {
    durable.host(sum());
    Durable sender = open(store);
    List<CompletableFuture<Long>> replies = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      replies.add(sender.ref(SUM, "a").ask(1, Long.class, LONG));
      sender.ref(SUM, "a").tell(100);
    }
    for (int i = 0; i < 20; i++) {
      assertEquals(101L * i + 1, replies.get(i).join());
    }
  }

  @Test
  void nothingShowsBeforeTheCommit() throws Exception {
    durable.host(sum());
    durable.host(
        diary(
            (message, context) -> {
              context.send(SUM, "a", 5);
              context.reply("done");
              hold();
            }));
    CompletableFuture<String> reply = durable.ref(DIARY, "a").ask("x", String.class, LONG);
    entered.await();

    assertEquals(0L, durable.ref(SUM, "a").ask(0, Long.class, LONG).join());
    assertEquals(Optional.empty(), durable.ref(DIARY, "a").state());
    assertFalse(reply.isDone());
    release.countDown();
    assertEquals("done", reply.join());
    assertEquals(5L, durable.ref(SUM, "a").ask(0, Long.class, LONG).join());
  }

  static final class Mutable {
    private final List<String> seen = new ArrayList<>();
  }

  @Test
  void aFailedAttemptLeavesNoTraceAndIsRepeatedUnderItsId() {
    Kind<String, Mutable> kind = Kind.of("mutable", String.class, Mutable.class);
    List<String> ids = new CopyOnWriteArrayList<>();
    durable.tellAll(
        kind, List.of(Map.entry("k", "a"), Map.entry("k", "flaky"), Map.entry("k", "c")));
    durable.host(sum());
    durable.host(
        DurableSpec.of(
                kind,
                key -> new Mutable(),
                (state, message, context) -> {
                  state.seen.add(message + context.attempt());
                  context.send(SUM, "sent", 1);
                  ids.add(context.messageId());
                  if (message.equals("flaky") && context.attempt() < 3) {
                    context.after("stray", Duration.ZERO, "stray");
                    throw new IOException("not yet");
                  }
                  return state;
                })
            .withRetryBackoff(BRIEF, BRIEF));

    durable.ref(kind, "k").ask("d", Void.class, LONG).join();
    assertEquals(List.of("a1", "flaky3", "c1", "d1"), durable.ref(kind, "k").state().get().seen);
    assertEquals(4L, durable.ref(SUM, "sent").ask(0, Long.class, LONG).join());
    assertEquals(List.of(6, 4), List.of(ids.size(), Set.copyOf(ids).size()));
    soon().until(() -> events.failures().size() == 2);
    Failure failure = events.failures().get(0);
    assertEquals(Optional.of("flaky"), failure.message());
    assertEquals("/durable1/mutable/keys/k", failure.path());
    assertInstanceOf(IOException.class, failure.cause());
  }

  @Test
  void aRepeatedIdIsDroppedAndGetsTheFirstReply() {
    DurableRef<Integer, Long> once = durable.ref(SUM, "a").withId("once");
    once.tell(1);
    once.tell(10);
    durable.host(sum());

    assertEquals(1L, once.ask(100, Long.class, LONG).join());
    assertEquals(1L, open(store).ref(SUM, "a").withId("once").ask(100, Long.class, LONG).join());
    assertEquals(7L, durable.ref(SUM, "b").withId("once").ask(7, Long.class, LONG).join());
    assertEquals(Optional.of(1L), once.state());
  }

  @Test
  void anIdIsForgottenAfterTheRetention() {
    Durable forgetful = open(store, builder -> builder.retention(Duration.ofMillis(50)));
    forgetful.host(sum());
    DurableRef<Integer, Long> ref = forgetful.ref(SUM, "a").withId("again");
    soon().until(() -> ref.ask(1, Long.class, LONG).join() == 2);
  }

  @Test
  void anAskSaysWhyItHasNoReply() {
    durable.host(
        diary(
                (message, context) -> {
                  switch (message) {
                    case "text" -> context.reply("no number");
                    case "self" ->
                        durable.ref(DIARY, context.key()).ask("x", Void.class, LONG).join();
                    default -> {}
                  }
                })
            .withAttempts(1));
    DurableRef<String, Diary> ref = durable.ref(DIARY, "a");

    assertMentions("without a reply", failureOf(ref.ask("quiet", String.class, LONG)));
    assertMentions("is no java.lang.Long", failureOf(ref.ask("text", Long.class, LONG)));
    assertMentions("asks itself", failureOf(ref.ask("self", Void.class, LONG)));
    assertInstanceOf(
        TimeoutException.class, failureOf(durable.ref(SUM, "unhosted").ask(1, Long.class, BRIEF)));
    CompletableFuture<Long> open = durable.ref(SUM, "unhosted").ask(1, Long.class, LONG);
    durable.close();
    assertMentions("closed before sum/unhosted answered", failureOf(open));
    assertMentions("is closed", assertThrows(DurableException.class, () -> ref.tell("late")));
  }

  @Test
  void aDeadLetterIsKeptUntilItIsRetriedOrDiscarded() {
    AtomicBoolean isBroken = new AtomicBoolean(true);
    durable.host(
        diary(
                (message, context) -> {
                  if (message.startsWith("bad") && isBroken.get()) {
                    throw new IllegalStateException("nul \0 half \ud800 " + "x".repeat(10_000));
                  }
                })
            .withAttempts(2));
    durable.ref(DIARY, "a").withId("first").tell("bad1");
    durable.ref(DIARY, "a").tell("bad2");
    handle(durable, "a", "good");

    List<DeadMessage<String>> dead = durable.deadLetters(DIARY, 10);
    assertEquals(List.of("bad1", "bad2"), dead.stream().map(DeadMessage::message).toList());
    assertEquals(List.of("first", 2), List.of(dead.get(0).messageId(), dead.get(0).attempts()));
    assertMentions("IllegalStateException: nul", dead.get(0).error());
    isBroken.set(false);
    assertTrue(durable.retry(dead.get(0)));
    assertFalse(durable.retry(dead.get(0)));
    assertTrue(durable.discard(dead.get(1)));
    awaitEntries(durable, "a", "good", "bad1");
    assertEquals(0, durable.status(DIARY).deadLetters());
  }

  @Test
  void aParkedKeyKeepsItsMailUntilItIsRetriedOrDiscarded() {
    Set<String> broken = ConcurrentHashMap.newKeySet();
    broken.addAll(List.of("one", "two"));
    durable.host(
        diary((message, context) -> checkState(!broken.contains(message), "refused %s", message))
            .withAttempts(2)
            .withParking());
    Stream.of("one", "two", "three").forEach(durable.ref(DIARY, "a")::tell);
    Durable operator = open(store);

    StuckKey first = awaitStuck(operator, DIARY, StuckKey::isParked);
    assertEquals(List.of("a", 2), List.of(first.key(), first.attempts()));
    assertEquals(3, operator.status(DIARY).backlog());
    broken.remove("one");
    assertTrue(operator.retry(first));
    StuckKey second =
        awaitStuck(operator, DIARY, key -> key.isParked() && key.error().endsWith("two"));
    assertFalse(operator.discard(first));
    assertTrue(operator.discard(second));
    awaitEntries(durable, "a", "one", "three");
    assertEquals("two", operator.deadLetters(DIARY, 1).get(0).message());
  }

  @Test
  void failingAndSlowKeysWithMuchMailHoldUpNoOther() throws Exception {
    durable.tellAll(SUM, Collections.nCopies(11_000, Map.entry("failing", 1)));
    durable.tellAll(SUM, Collections.nCopies(3_000, Map.entry("slow", 1)));
    AtomicBoolean isMended = new AtomicBoolean();
    durable.host(
        DurableSpec.of(
                SUM,
                key -> 0L,
                (sum, n, context) -> {
                  checkState(isMended.get() || !context.key().equals("failing"));
                  if (context.key().equals("slow")) {
                    hold();
                  }
                  context.reply(sum + n);
                  return sum + n;
                })
            .withRetryBackoff(BRIEF, Duration.ofMillis(100))
            .withCapacity(5_000, 20_000));
    entered.await();

    assertEquals(1L, durable.ref(SUM, "healthy").ask(1, Long.class, LONG).join());
    isMended.set(true);
    release.countDown();
    soon().until(() -> durable.ref(SUM, "failing").state().equals(Optional.of(11_000L)));
    soon().until(() -> durable.ref(SUM, "slow").state().equals(Optional.of(3_000L)));
  }

  record Before(int count) {}

  record After(int count, String note) {}

  @Test
  void anOldVersionNeitherStripsNorSkipsWhatANewOneWrote() {
    Kind<After, After> newer = Kind.of("versions", After.class, After.class);
    Kind<Before, Before> older = Kind.of("versions", Before.class, Before.class);
    DurableSpec<After, After> newSpec =
        DurableSpec.of(
            newer,
            key -> new After(0, "kept"),
            (state, message, context) ->
                new After(10 * state.count() + message.count(), state.note()));
    try (Durable first = open(store)) {
      first.host(newSpec);
      first.ref(older, "state").ask(new Before(1), Void.class, LONG).join();
    }
    durable.ref(older, "state").tell(new Before(2));
    durable.ref(newer, "mail").tell(new After(3, "new"));
    durable.ref(older, "mail").tell(new Before(4));
    try (Durable old = open(store)) {
      old.host(
          DurableSpec.of(older, key -> new Before(0), (state, message, context) -> message)
              .withAttempts(1)
              .withRetryBackoff(Duration.ofHours(1), Duration.ofHours(1)));
      soon().until(() -> old.stuckKeys(older, 10).size() == 2);
      assertMentions("the message cannot be decoded", old.stuckKeys(older, 10).get(0).error());
      assertMentions("the state cannot be decoded", old.stuckKeys(older, 10).get(1).error());
      assertThrows(DurableException.class, old.ref(older, "state")::state);
    }

    durable.host(newSpec);
    soon().until(() -> durable.status(newer).backlog() == 0);
    assertEquals(Optional.of(new After(12, "kept")), durable.ref(newer, "state").state());
    assertEquals(Optional.of(new After(34, "kept")), durable.ref(newer, "mail").state());
  }

  @Test
  void oddTextIsStoredWholeOrRefusedAtTheCall() {
    durable.host(diary());
    String payload = "nul \0 half \ud800 " + "é".repeat(60_000);
    List<String> keys =
        List.of(
            "",
            " ",
            "a",
            "A",
            "a ",
            "é",
            "e\u0301",
            "😀",
            "1",
            "01",
            "NULL",
            "a/b",
            "{\"\\,}",
            "'; DROP TABLE understudy_inbox; --",
            "$inbox {now} :key ?",
            "k".repeat(1_000));
    keys.forEach(key -> durable.ref(DIARY, key).withId("id" + key.hashCode()).tell(key));
    for (String key : keys) {
      awaitEntries(durable, key, key);
    }
    handle(durable, "large", payload);
    assertEquals(List.of(payload), entries(durable, "large"));

    for (String key : List.of("a\0b", "a\ud800", "\udc00a", "é".repeat(501))) {
      assertThrows(IllegalArgumentException.class, () -> durable.ref(DIARY, key));
      assertThrows(IllegalArgumentException.class, () -> durable.ref(DIARY, "a").withId(key));
      assertThrows(
          IllegalArgumentException.class,
          () -> durable.tellAll(SUM, List.of(Map.entry("fine", 1), Map.entry(key, 1))));
    }
    assertEquals(0, durable.status(SUM).backlog());
  }

  @Test
  void aCodecMayWriteAnyBytesAndMoreThanALoadTakes() {
    Codec<byte[]> raw =
        new Codec<>() {
          @Override
          public byte[] encode(byte[] value) {
            return value;
          }

          @Override
          public byte[] decode(byte[] bytes) {
            return bytes;
          }
        };
    Kind<byte[], byte[]> kind = Kind.of("raw", raw, raw);
    for (int key = 0; key < 3; key++) {
      durable.ref(kind, "k" + key).tell(new byte[2_500_000]);
      durable.ref(kind, "k" + key).tell(new byte[0]);
    }
    assertThrows(
        IllegalArgumentException.class, () -> durable.ref(kind, "k").tell(new byte[17 << 20]));
    durable.host(DurableSpec.of(kind, key -> new byte[1], (state, message, context) -> message));

    soon().until(() -> durable.status(kind).backlog() == 0);
    for (int key = 0; key < 3; key++) {
      assertArrayEquals(new byte[0], durable.ref(kind, "k" + key).state().get());
    }
  }

  @Test
  void aDueTimerBehindTheMessageThatCancelsOrReplacesItIsNeverHandled() throws Exception {
    durable.host(
        diary(
            (message, context) -> {
              switch (message) {
                case "arm" -> {
                  context.send(DIARY, "a", "change");
                  context.after("cancelled", Duration.ZERO, "stale");
                  context.at("replaced", Instant.MIN, "stale");
                }
                case "change" -> {
                  hold();
                  context.cancel("cancelled");
                  context.after("replaced", BRIEF, "fresh");
                }
                default -> {}
              }
            }));
    durable.ref(DIARY, "a").tell("arm");
    entered.await();
    soon().until(() -> durable.status(DIARY).backlog() == 3);
    release.countDown();

    awaitEntries(durable, "a", "arm", "change", "fresh");
    assertEquals(0, durable.status(DIARY).backlog());
  }

  @Test
  void aTimerMaySetItselfAgainAndOneTooDistantIsRefused() {
    durable.host(
        diary(
                (message, context) -> {
                  if (message.equals("forever")) {
                    context.after("t", ChronoUnit.FOREVER.getDuration(), "never");
                  } else if (message.length() < 4) {
                    context.after("t", BRIEF, message + "x");
                  }
                })
            .withAttempts(1));
    durable.ref(DIARY, "a").tell("x");
    awaitEntries(durable, "a", "x", "xx", "xxx", "xxxx");
    assertMentions(
        "1,000 years", failureOf(durable.ref(DIARY, "a").ask("forever", Void.class, LONG)));
  }

  @Test
  void deleteRemovesTheStateAndTheTimers() {
    durable.tellAll(
        DIARY,
        List.of(
            Map.entry("a", "arm"),
            Map.entry("a", "delete"),
            Map.entry("a", "anew"),
            Map.entry("b", "x")));
    durable.host(
        diary(
            (message, context) -> {
              switch (message) {
                case "arm" -> context.after("t", Duration.ZERO, "stale");
                case "delete" -> context.delete();
                case "anew" -> context.after("u", BRIEF, "fresh");
                default -> {}
              }
            }));
    awaitEntries(durable, "a", "anew", "fresh");
    handle(durable, "b", "delete");
    assertEquals(Optional.empty(), durable.ref(DIARY, "b").state());
  }

  @Test
  void theHandlersSqlCommitsWithItsTurnOrNotAtAll() {
    AtomicReference<Connection> kept = new AtomicReference<>();
    durable.host(
        diary(
                (message, context) -> {
                  if (message.equals("plain")) {
                    return;
                  }
                  Connection connection = context.connection();
                  kept.set(connection);
                  switch (message) {
                    case "create" -> execute(connection, "CREATE TABLE mine (n int PRIMARY KEY)");
                    case "insert" -> execute(connection, "INSERT INTO mine VALUES (1)");
                    case "throw" -> {
                      execute(connection, "INSERT INTO mine VALUES (2)");
                      throw new IOException("after the insert");
                    }
                    case "commit" -> {
                      execute(connection, "INSERT INTO mine VALUES (3)");
                      connection.commit();
                    }
                    case "swallow", "savepoint" -> {
                      execute(connection, "INSERT INTO mine VALUES (40)");
                      Savepoint point = connection.setSavepoint();
                      assertThrows(
                          SQLException.class,
                          () -> execute(connection, "INSERT INTO mine VALUES (1)"));
                      if (message.equals("savepoint")) {
                        connection.rollback(point);
                      }
                    }
                    default -> context.reply(number(connection, "SELECT sum(n) FROM mine"));
                  }
                  connection.close();
                })
            .withAttempts(1));
    durable.tellAll(
        DIARY,
        Stream.of("create", "plain", "insert", "plain", "throw", "commit", "swallow", "savepoint")
            .map(message -> Map.entry("a", message))
            .toList());

    assertEquals(41L, durable.ref(DIARY, "a").ask("sum", Long.class, LONG).join());
    assertEquals(
        List.of("create", "plain", "insert", "plain", "savepoint", "sum"), entries(durable, "a"));
    assertEquals(3, durable.status(DIARY).deadLetters());
    assertThrows(SQLException.class, () -> execute(kept.get(), "DELETE FROM mine"));
  }

  @Test
  void anOutsideSenderWaitsForRoomAndAHandlerDoesNot() throws Exception {
    durable.host(
        diary(
                (message, context) -> {
                  if (context.key().equals("full")) {
                    hold();
                  } else if (message.equals("forward")) {
                    context.send(DIARY, "full", "forwarded");
                  }
                })
            .withCapacity(100, 2));
    Durable sender = open(store);
    DurableRef<String, Diary> full = sender.ref(DIARY, "full");
    full.tell("1");
    full.tell("2");

    assertMentions("no room", failureOf(full.ask("refused", Void.class, Duration.ofMillis(100))));
    Thread.currentThread().interrupt();
    assertMentions("not stored", assertThrows(DurableException.class, () -> full.tell("refused")));
    assertTrue(Thread.interrupted());
    CompletableFuture<Void> waiting = inBackground(() -> full.tell("3"));
    handle(sender, "other", "forward");
    assertFalse(waiting.isDone());
    release.countDown();
    waiting.join();
    awaitEntries(durable, "full", "1", "2", "forwarded", "3");
  }

  @Test
  void aSlowKeyThatHandlersOverfillLeavesRoomInItsKind() throws Exception {
    durable.host(
        diary(
                (message, context) -> {
                  if (context.key().equals("slow")) {
                    hold();
                  } else if (message.equals("flood")) {
                    IntStream.range(0, 50).forEach(n -> context.send(DIARY, "slow", "x"));
                  }
                })
            .withCapacity(10, 5));
    handle(durable, "a", "flood");
    entered.await();

    handle(open(store), "b", "admitted");
    assertEquals(50, durable.status(DIARY).backlog());
  }

  @Test
  void hostsShareOnlyTheKindsThatTheyHostAndHandOverAsTheyClose() {
    Durable second = open(store, builder -> builder.lease(Duration.ofHours(1)));
    Durable third = open(store);
    durable.host(sum());
    second.host(sum());
    third.host(diary());

    awaitShards(32, SUM, durable, second);
    awaitShards(64, DIARY, third);
    assertEquals(0, third.status(SUM).shardsHeld());
    assertThrows(IllegalArgumentException.class, () -> durable.host(sum()));
    second.close();
    awaitShards(64, SUM, durable);
  }

  @Test
  void aCloseLetsTheRunningHandlerCommitAndKeepsTheRest() throws Exception {
    Durable closing = open(store);
    closing.host(diary((message, context) -> hold()));
    CompletableFuture<Void> running = closing.ref(DIARY, "a").ask("running", Void.class, LONG);
    entered.await();
    durable.ref(DIARY, "a").tell("queued");
    CompletableFuture<Void> closed = inBackground(closing::close);
    awaitShards(1, DIARY, closing);
    release.countDown();
    closed.join();

    running.join();
    assertEquals(List.of("running"), entries(durable, "a"));
    assertEquals(1, durable.status(DIARY).backlog());
    assertTrue(system.shutdown(LONG).isClean());
    assertEquals(List.of(), events.deadLetters());
  }

  @Test
  void theSnapshotShowsEachKindsFigures() {
    durable.host(diary((message, context) -> checkState(false)).withAttempts(1).withParking());
    durable.tellAll(DIARY, List.of(Map.entry("a", "1"), Map.entry("a", "2")));
    soon()
        .untilAsserted(
            () -> {
              Map<String, Long> gauges =
                  system.snapshot().stream()
                      .filter(node -> node.path().equals("/durable1/diary"))
                      .findFirst()
                      .get()
                      .gauges();
              assertEquals(
                  List.of(2L, 1L, 64L),
                  Stream.of("backlog", "stuckKeys", "shardsHeld").map(gauges::get).toList());
              assertTrue(gauges.get("oldestMillis") > 0);
            });
  }
}
