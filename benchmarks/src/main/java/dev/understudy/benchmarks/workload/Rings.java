package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Rings of actors, each passing one token around. A ring of two plays ping-pong. */
public final class Rings<R> implements Workload {
  private static final class Token {
    int hopsLeft;
    long positions;

    Token(int hops) {
      hopsLeft = hops;
    }
  }

  private final Stage<R> stage;
  private final int length;
  private final int hops;
  private final Result result = new Result();
  private final R total;
  private final List<R> heads = new ArrayList<>();

  /** Shares the messages evenly among the rings. */
  public Rings(Stage<R> stage, int rings, int length, int messages) {
    this.stage = stage;
    this.length = length;
    this.hops = messages / rings;
    this.total = stage.spawn(new Total(rings, result));
    for (int ring = 0; ring < rings; ring++) {
      List<Link> links = IntStream.range(0, length).mapToObj(Link::new).toList();
      List<R> actors = stage.spawnAll(links);
      links.forEach(link -> link.next = actors.get((link.position + 1) % length));
      heads.add(actors.get(0));
    }
  }

  @Override
  public void run() throws InterruptedException {
    heads.forEach(head -> stage.tell(head, new Token(hops)));
    long perRing = hops / length * Result.sumBelow(length) + Result.sumBelow(hops % length);
    result.expect("the sum of the positions visited", heads.size() * perRing);
  }

  private final class Link implements Script {
    final int position;
    R next = total; // set before the first message

    Link(int position) {
      this.position = position;
    }

    @Override
    public void receive(Object message, Object context) {
      Token token = (Token) message;
      token.positions += position;
      if (--token.hopsLeft > 0) {
        stage.tell(next, token);
      } else {
        stage.tell(total, token.positions);
      }
    }
  }
}
