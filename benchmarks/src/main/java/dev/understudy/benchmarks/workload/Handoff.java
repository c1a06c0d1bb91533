package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.channel.Channel;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;

/** Threads pass items through a queue of 1,024, waiting when it is full or empty. */
public final class Handoff implements Workload {
  private static final int CAPACITY = 1024;
  private static final int CYCLE = 100;

  private interface Put {
    void put(Integer item) throws InterruptedException;
  }

  private final Integer[] items = IntStream.range(0, CYCLE).boxed().toArray(Integer[]::new);
  private final int pairs;
  private final int share;
  private final Outsiders threads;
  private final Put put;
  private final Callable<Integer> take;

  /** Has this many senders, and as many receivers. */
  public Handoff(Contender contender, int pairs, int count) {
    this.pairs = pairs;
    this.share = count / pairs;
    this.threads = new Outsiders(2 * pairs);
    if (contender == Contender.UNDERSTUDY) {
      Channel<Integer> channel = Channel.bounded(CAPACITY);
      put = channel.sender()::send;
      take = channel.receiver()::receive;
    } else {
      BlockingQueue<Integer> queue = new ArrayBlockingQueue<>(CAPACITY);
      put = queue::put;
      take = queue::take;
    }
  }

  @Override
  public void run() throws Exception {
    long difference = threads.sum(thread -> thread < pairs ? send() : -receive());
    Result.check("the sum sent less the sum received", 0, difference);
  }

  private long send() throws InterruptedException {
    long sum = 0;
    for (int i = 0; i < share; i++) {
      Integer item = items[i % CYCLE];
      put.put(item);
      sum += item;
    }
    return sum;
  }

  private long receive() throws Exception {
    long sum = 0;
    for (int i = 0; i < share; i++) {
      sum += take.call();
    }
    return sum;
  }

  @Override
  public void close() {
    threads.close();
  }
}
