package dev.understudy.nats.stream;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Warnings;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.DiscardPolicy;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.ServerInfo;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import io.nats.client.api.StreamState;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The streams and consumers that make up one inbox on the broker. */
public final class InboxStreams {
  public static final String WORKERS = "workers";
  public static final int STREAM_NOT_FOUND = 10059;
  private static final int CONSUMER_NOT_FOUND = 10014;
  private static final Pattern PENDING_LIMIT =
      Pattern.compile("max ack pending exceeds system limit of (\\d+)");

  private static final int DEFAULT_CAPACITY = 100_000;
  private static final Duration DEFAULT_ACK_WAIT = Duration.ofSeconds(30);
  private static final Duration SIDE_RETENTION = Duration.ofHours(24);
  private static final int MAX_WAITING_PULLS = 4096;
  private static final String FIRST_TO_REPLICATE = "2.10.14";

  /** An inbox's streams. Each is named {@code understudy-<part>-<inbox>}. */
  public enum Part {
    /** The queued and running messages. */
    INBOX("inbox"),
    DEAD("dead"),
    /** Answers that their callers have not yet fetched, under each caller's token. */
    REPLIES("replies"),
    /** How often a message has been tried, under its key. */
    TRIES("tries");

    private final String word;

    Part(String word) {
      this.word = word;
    }
  }

  /**
   * Within one era a sequence number of the inbox keeps its meaning. A broker that restarts may
   * count from an earlier number even in the same stream.
   */
  public record Era(Instant created, long reconnects) {}

  private final BrokerConnection connection;
  private final String name;
  private final String inboxSubject;

  // What the broker said last.
  private volatile Duration ackWait;
  private volatile Instant created;
  private volatile @Nullable String hazard;

  /** Creates what is missing, and checks what exists. Never changes it: that could discard work. */
  public InboxStreams(BrokerConnection connection, StreamSpec spec) {
    this.connection = connection;
    this.name = spec.name();
    this.inboxSubject = subject(Part.INBOX);
    checkCanReplicate(spec.replicas().orElse(1));
    StreamInfo info =
        ensure(
            stream(Part.INBOX, inboxSubject, spec.replicas().orElse(1))
                .retentionPolicy(RetentionPolicy.WorkQueue)
                .discardPolicy(DiscardPolicy.New)
                .maxMessages(spec.capacity().orElse(DEFAULT_CAPACITY)));
    StreamConfiguration inbox = info.getConfiguration();
    String found = hazardOf(inbox);
    checkState(found == null, "%s", found);
    this.created = info.getCreateTime().toInstant();
    checkAgrees("capacity", spec.capacity().map(Integer::longValue), inbox.getMaxMsgs());
    checkAgrees("replicas", spec.replicas(), inbox.getReplicas());
    int replicas = inbox.getReplicas();
    ensure(stream(Part.DEAD, subject(Part.DEAD), replicas).discardPolicy(DiscardPolicy.New));
    ensure(
        stream(Part.REPLIES, subject(Part.REPLIES, "*"), replicas)
            .retentionPolicy(RetentionPolicy.WorkQueue)
            .discardPolicy(DiscardPolicy.New)
            .maxAge(SIDE_RETENTION));
    ensure(
        stream(Part.TRIES, subject(Part.TRIES, "*"), replicas)
            .maxMessagesPerSubject(1)
            .maxAge(SIDE_RETENTION));
    this.ackWait = spec.ackWait().orElse(DEFAULT_ACK_WAIT);
    ensureWorkers();
    checkAgrees("acknowledgement wait", spec.ackWait(), ackWait);
  }

  public String name() {
    return name;
  }

  public Duration ackWait() {
    return ackWait;
  }

  /** Set while the inbox's settings could discard accepted work; says which are needed. */
  public @Nullable String hazard() {
    return hazard;
  }

  /** Asks nothing of the broker, so it may name a stream that is gone. */
  public Era era() {
    return new Era(created, connection.reconnects());
  }

  /** Reads the inbox's stream afresh, for {@link #era} and {@link #hazard}. */
  public Era inspect() {
    StreamInfo info = info(Part.INBOX);
    String found = hazardOf(info.getConfiguration());
    if (found != null && hazard == null) {
      Warnings.LOG.warn("Sends are refused, because {}", found);
    }
    hazard = found;
    Instant time = info.getCreateTime().toInstant();
    created = time;
    return new Era(time, connection.reconnects());
  }

  public String inboxSubject() {
    return inboxSubject;
  }

  public String stream(Part part) {
    return "understudy-" + part.word + "-" + name;
  }

  private StreamConfiguration.Builder stream(Part part, String subject, int replicas) {
    return StreamConfiguration.builder()
        .name(stream(part))
        .subjects(subject)
        .storageType(StorageType.File)
        .replicas(replicas);
  }

  public String subject(Part part) {
    return "understudy." + name + "." + part.word;
  }

  public String subject(Part part, String token) {
    return subject(part) + "." + token;
  }

  private StreamInfo info(Part part) {
    return connection.request(
        "read the state of " + stream(part), js -> js.getStreamInfo(stream(part)));
  }

  public StreamState state(Part part) {
    return info(part).getStreamState();
  }

  public long count(Part part) {
    return connection.acrossElections(() -> state(part)).getMsgCount();
  }

  /**
   * The one consumer that all workers share. Its deliveries have no limit: the pools count. Reads
   * its {@link #ackWait} afresh.
   */
  public ConsumerConfiguration ensureWorkers() {
    return ensureWorkers(ConsumerConfiguration.builder().ackWait(ackWait));
  }

  private ConsumerConfiguration ensureWorkers(ConsumerConfiguration.Builder settings) {
    ConsumerConfiguration workers = ensureConsumer(Part.INBOX, WORKERS, settings);
    // Where a consumer has a list of backoffs, the broker waits for those instead.
    ackWait =
        Stream.concat(Stream.ofNullable(workers.getAckWait()), workers.getBackoff().stream())
            .min(Comparator.naturalOrder())
            .orElse(DEFAULT_ACK_WAIT);
    return workers;
  }

  /** Has the whole inbox delivered afresh, by a consumer with the same settings. */
  public void renewWorkers(ConsumerConfiguration settings) {
    dropConsumer(Part.INBOX, WORKERS);
    ensureWorkers(ConsumerConfiguration.builder(settings));
  }

  /** The broker removes a silent caller's consumer but keeps its answers, so it can come back. */
  public ConsumerConfiguration ensureCaller(String token) {
    return ensureConsumer(
        Part.REPLIES,
        token,
        ConsumerConfiguration.builder()
            .filterSubject(subject(Part.REPLIES, token))
            .ackWait(Duration.ofSeconds(2))
            .inactiveThreshold(Duration.ofMinutes(1)));
  }

  /** The messages that it has not seen acknowledged stay in the stream, for the next one. */
  public void dropConsumer(Part part, String consumer) {
    var unused =
        connection.find(
            "remove the consumer " + consumer + " of " + stream(part),
            CONSUMER_NOT_FOUND,
            js -> js.deleteConsumer(stream(part), consumer));
  }

  private ConsumerConfiguration ensureConsumer(
      Part part, String consumer, ConsumerConfiguration.Builder settings) {
    String what = "open the consumer " + consumer + " of " + stream(part);
    settings.durable(consumer).ackPolicy(AckPolicy.Explicit).maxPullWaiting(MAX_WAITING_PULLS);
    ConsumerInfo info =
        findOrCreate(
            () ->
                connection.find(
                    what, CONSUMER_NOT_FOUND, js -> js.getConsumerInfo(stream(part), consumer)),
            () -> connection.request(what, js -> addConsumer(js, stream(part), settings)));
    ConsumerConfiguration found = info.getConsumerConfiguration();
    checkState(
        found.getMaxDeliver() <= 0
            && found.getAckPolicy() == AckPolicy.Explicit
            && !found.isHeadersOnly(),
        "the consumer %s of %s could strand accepted work: it needs explicit acknowledgements, no"
            + " max_deliver and no headers_only",
        consumer,
        stream(part));
    return found;
  }

  /** Messages in backoff count as pending; at the default of 1,000 they would stall the rest. */
  private static ConsumerInfo addConsumer(
      JetStreamManagement js, String stream, ConsumerConfiguration.Builder settings)
      throws IOException, JetStreamApiException {
    try {
      return js.addOrUpdateConsumer(stream, settings.maxAckPending(Integer.MAX_VALUE).build());
    } catch (JetStreamApiException e) {
      Matcher limit = PENDING_LIMIT.matcher(e.getErrorDescription());
      if (!limit.find()) {
        throw e;
      }
      return js.addOrUpdateConsumer(
          stream, settings.maxAckPending(Long.parseLong(limit.group(1))).build());
    }
  }

  private StreamInfo ensure(StreamConfiguration.Builder settings) {
    StreamConfiguration wanted = settings.build();
    String what = "open the stream " + wanted.getName();
    return findOrCreate(
        () -> connection.find(what, STREAM_NOT_FOUND, js -> js.getStreamInfo(wanted.getName())),
        () -> connection.request(what, js -> js.addStream(wanted)));
  }

  private static <T> T findOrCreate(Supplier<Optional<T>> find, Supplier<T> create) {
    try {
      return find.get().orElseGet(create);
    } catch (BrokerException e) {
      if (!(e.getCause() instanceof JetStreamApiException)) {
        throw e;
      }
      // Another JVM may have created it between the two requests.
      return find.get().orElseThrow(() -> e);
    }
  }

  /** Older replicas each decide whether the inbox is full, and come to hold different messages. */
  private void checkCanReplicate(int replicas) {
    ServerInfo server = connection.client().getServerInfo();
    checkState(
        replicas == 1 || !server.isOlderThanVersion(FIRST_TO_REPLICATE),
        "nats-server %s can lose accepted messages from a replicated inbox; upgrade it to %s or"
            + " later, or leave out withReplicas(%s)",
        server.getVersion(),
        FIRST_TO_REPLICATE,
        replicas);
  }

  private static @Nullable String hazardOf(StreamConfiguration inbox) {
    boolean keepsWork =
        inbox.getRetentionPolicy() == RetentionPolicy.WorkQueue
            && inbox.getDiscardPolicy() == DiscardPolicy.New
            && inbox.getStorageType() == StorageType.File
            && inbox.getMaxAge().isZero()
            && inbox.getMaxBytes() <= 0
            && inbox.getMaxMsgsPerSubject() <= 0;
    return keepsWork
        ? null
        : "the stream "
            + inbox.getName()
            + " could discard accepted work: it needs work-queue retention, file storage, the"
            + " discard policy \"new\", and no limit but max_msgs";
  }

  private <T> void checkAgrees(String setting, Optional<T> wanted, T stored) {
    checkState(
        wanted.orElse(stored).equals(stored),
        "inbox \"%s\" exists with %s %s, but the spec says %s; leave the setting out, or change"
            + " it on the broker",
        name,
        setting,
        stored,
        wanted.orElse(stored));
  }
}
