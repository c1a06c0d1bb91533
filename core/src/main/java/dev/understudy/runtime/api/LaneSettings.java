package dev.understudy.runtime.api;

import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** What a lane was made with. Each kind uses one of the last three at most. */
public record LaneSettings(
    LaneKind kind, int threads, @Nullable ThreadFactory factory, @Nullable Executor executor) {}
