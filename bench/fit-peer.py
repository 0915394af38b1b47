"""Trains the model of cgartrel/scalable-nonsymmetric-DPPs and prints, for each epoch, the seconds
of training so far and the held-out log-likelihood. Arguments: its checkout, the files of training
and test baskets (ids from 0, separated by spaces), and the number of items."""

import contextlib
import logging
import random
import sys
import time

folder, train_file, test_file, n_items = sys.argv[1:]
sys.dont_write_bytecode = True
sys.path.insert(0, folder + "/src")

import pandas  # noqa: E402
import torch  # noqa: E402
from main import NonSymmetricDPP  # noqa: E402

RANK, BATCH, EPOCHS = 30, 200, 30


def read_baskets(path: str) -> list[list[int]]:
    with open(path) as lines:
        return [[int(item) for item in line.split()] for line in lines]


logging.disable(logging.INFO)
train, test = read_baskets(train_file), read_baskets(test_file)
with contextlib.redirect_stdout(sys.stderr):
    model = NonSymmetricDPP(
        pandas.DataFrame({"product_id": range(int(n_items))}),
        num_sym_embedding_dims=RANK,
        num_nonsym_embedding_dims=RANK,
        features_setup={"product_id": {"embedding_dim": RANK}},
        hidden_dims=[],
        dropout=0,
    )
model.disable_nonsym_embeddings = False
optimizer = torch.optim.Adam(model.parameters(), 0.1)
schedule = torch.optim.lr_scheduler.ExponentialLR(optimizer, 0.8)

seconds = 0.0
for epoch in range(EPOCHS):
    random.shuffle(train)
    start = time.perf_counter()
    for first in range(0, len(train), BATCH):
        optimizer.zero_grad()
        (-model.compute_log_likelihood(model, train[first : first + BATCH])).backward()
        optimizer.step()
    schedule.step()
    seconds += time.perf_counter() - start
    with torch.no_grad():
        print(seconds, model.compute_log_likelihood(model, test).item())
