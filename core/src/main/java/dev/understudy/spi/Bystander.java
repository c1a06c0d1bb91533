package dev.understudy.spi;

import dev.understudy.event.Listener;

/**
 * An add-on's listener that counts or displays events. Nobody may be looking, so the events still
 * go to standard error where that is the log.
 */
public interface Bystander extends Listener {}
