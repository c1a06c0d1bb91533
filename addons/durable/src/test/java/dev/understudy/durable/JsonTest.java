package dev.understudy.durable;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

final class JsonTest {
  sealed interface Command permits Close, Money, Signal {}

  sealed interface Money extends Command permits Deposit, Batch {}

  record Close() implements Command {}

  record Deposit(long cents) implements Money {
    public boolean isLarge() {
      return cents > 100;
    }
  }

  record Batch(List<Command> commands, Map<String, Money> named, Deposit first) implements Money {}

  enum Signal implements Command {
    PING {
      @Override
      public String toString() {
        return "a ping";
      }
    }
  }

  record Times(
      Instant instant,
      Duration duration,
      LocalDate day,
      ZonedDateTime zoned,
      OffsetDateTime offset,
      Optional<String> note,
      BigDecimal amount) {}

  private static <T> void assertRoundTrip(Class<T> type, T value) throws Exception {
    assertEquals(value, Codec.json(type).decode(Codec.json(type).encode(value)));
  }

  private static <T> T read(Codec<T> codec, String json) throws Exception {
    return codec.decode(json.getBytes(UTF_8));
  }

  record Ranked(Set<String> names, Map<String, Money> best, Timestamp at) {}

  @Test
  void whatWouldComeBackChangedIsRefused() throws Exception {
    Timestamp whole = new Timestamp(1_500);
    Map<String, Money> best = new TreeMap<>(Map.of("a", new Deposit(1)));
    assertRoundTrip(Ranked.class, new Ranked(new TreeSet<>(Set.of("a", "b")), best, whole));
    Map.of(
            new Ranked(new TreeSet<>(Comparator.reverseOrder()), best, whole),
            "TreeSet would lose its comparator",
            new Ranked(Set.of("a"), new TreeMap<>(String.CASE_INSENSITIVE_ORDER), whole),
            "TreeMap would lose its comparator",
            new Ranked(Set.of("b"), best, Timestamp.from(Instant.ofEpochSecond(1, 1_000))),
            "use an Instant")
        .forEach(
            (value, why) -> {
              Exception refusal =
                  assertThrows(Exception.class, () -> Codec.json(Ranked.class).encode(value), why);
              assertTrue(refusal.getMessage().contains(why), refusal::toString);
            });
  }

  @Test
  void sealedTypesNeedNoAnnotations() throws Exception {
    Deposit deposit = new Deposit(500);
    assertEquals(
        "{\"@type\":\"Deposit\",\"cents\":500}",
        new String(Codec.json(Command.class).encode(deposit), UTF_8));
    assertRoundTrip(Command.class, new Close());
    assertRoundTrip(Command.class, Signal.PING);
    assertRoundTrip(Deposit.class, deposit);
    assertRoundTrip(
        Command.class,
        new Batch(List.of(new Close(), Signal.PING, deposit), Map.of("a", deposit), deposit));
    assertEquals(deposit, read(Codec.json(Deposit.class), "{\"cents\":500}"));
  }

  @Test
  void timesKeepTheirZoneAndNumbersTheirDigits() throws Exception {
    ZonedDateTime zoned = ZonedDateTime.parse("2030-01-02T03:04:05.123456789+01:00[Europe/Paris]");
    Times times =
        new Times(
            zoned.toInstant(),
            Duration.ofNanos(1),
            zoned.toLocalDate(),
            zoned,
            zoned.toOffsetDateTime(),
            Optional.empty(),
            new BigDecimal("0.1000000000000000000010"));
    assertRoundTrip(Times.class, times);
    Codec<Times> upgrading = Codec.json(Times.class, json -> {});
    assertEquals(times, upgrading.decode(upgrading.encode(times)));
  }

  @Test
  void aMissingPropertyIsZeroAndAnUnknownOneOrAnUnknownCaseFails() throws Exception {
    Codec<Command> codec = Codec.json(Command.class);
    assertEquals(new Deposit(0), read(codec, "{\"@type\":\"Deposit\"}"));
    assertThrows(
        Exception.class, () -> read(codec, "{\"@type\":\"Deposit\",\"cents\":1,\"fee\":2}"));
    assertThrows(Exception.class, () -> read(codec, "{\"@type\":\"Close\",\"reason\":\"new\"}"));
    assertThrows(Exception.class, () -> read(codec, "{\"@type\":\"Refund\"}"));
  }

  @JsonIgnoreProperties(ignoreUnknown = true)
  record Lenient(int known) {}

  @Test
  void noAnnotationLetsAnUnknownPropertyBeDropped() throws Exception {
    assertRoundTrip(Lenient.class, new Lenient(1));
    assertThrows(Exception.class, () -> read(Codec.json(Lenient.class), "{\"known\":1,\"new\":2}"));
  }

  @Test
  void anUpgradeRenamesCasesAndProperties() throws Exception {
    Codec<Command> codec =
        Codec.json(
            Command.class,
            json -> {
              json.replace("@type", "PayIn", "Deposit");
              if (json.containsKey("amount")) {
                json.put("cents", json.remove("amount"));
              }
            });
    assertEquals(new Deposit(7), read(codec, "{\"@type\":\"PayIn\",\"amount\":7}"));
  }

  static final AtomicBoolean WAS_LOADED = new AtomicBoolean();

  static final class Bystander {
    static {
      WAS_LOADED.set(true);
    }
  }

  record ByClass(@JsonTypeInfo(use = JsonTypeInfo.Id.CLASS) Object any, Class<?> type) {}

  @Test
  void noClassIsLoadedByAStoredName() {
    String name = "\"" + JsonTest.class.getName() + "$Bystander\"";
    assertThrows(
        Exception.class, () -> read(Codec.json(Command.class), "{\"@type\":" + name + "}"));
    for (String json : List.of("{\"type\":" + name + "}", "{\"any\":{\"@class\":" + name + "}}")) {
      assertThrows(Exception.class, () -> read(Codec.json(ByClass.class), json));
    }
    assertFalse(WAS_LOADED.get());
  }

  interface Open {}

  record Case(int n) implements Open {}

  sealed interface Twins {
    record Same() implements Twins {}

    interface Elsewhere {
      record Same() implements Twins {}
    }
  }

  record Loose(Open open) {}

  @Test
  void whatCouldNotBeReadAgainIsRefusedWhenItIsWritten() throws Exception {
    Bench.assertMentions(
        "sealed interfaces",
        assertThrows(
            IllegalArgumentException.class, () -> Codec.json(Open.class).encode(new Case(1))));
    Bench.assertMentions(
        "under one name",
        assertThrows(Exception.class, () -> Codec.json(Twins.class).encode(new Twins.Same())));
    assertThrows(IllegalArgumentException.class, () -> Codec.json(List.class));
    Codec<Loose> loose = Codec.json(Loose.class);
    assertEquals(new Loose(null), loose.decode(loose.encode(new Loose(null))));
    assertThrows(IllegalArgumentException.class, () -> loose.encode(new Loose(new Case(1))));
  }
}
