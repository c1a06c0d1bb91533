package dev.understudy.runtime.cell;

import dev.understudy.runtime.waiting.Participant;
import org.jspecify.annotations.Nullable;

/** What a drain is waiting for: how many piped results, and who owes the oldest, if known. */
public record AwaitedPipes(int count, @Nullable Participant debtor) {}
