package dev.understudy.springservice;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;
import java.util.Map;
import java.util.Optional;

/** Owns the stock levels. It handles one command at a time, so no item is ever sold twice. */
final class Stock implements Actor<Stock.Command> {
  sealed interface Command {}

  /** Adds or takes units, and answers with the new level, or with none if too few are left. */
  record Change(String item, long units, Reply<Optional<Long>> reply) implements Command {}

  record Count(String item, Reply<Long> reply) implements Command {}

  /** Throws, to show a restart. */
  record Crash() implements Command {}

  private final Map<String, Long> levels;

  Stock(Map<String, Long> levels) {
    this.levels = levels;
  }

  @Override
  public void receive(Command command, Context<Command> context) {
    if (command instanceof Change change) {
      long level = levels.getOrDefault(change.item, 0L) + change.units;
      if (level >= 0) {
        levels.put(change.item, level);
      }
      change.reply.complete(level >= 0 ? Optional.of(level) : Optional.empty());
    } else if (command instanceof Count count) {
      count.reply.complete(levels.getOrDefault(count.item, 0L));
    } else {
      throw new IllegalStateException("crashed on request");
    }
  }
}
