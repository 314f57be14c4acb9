# The examples that ns-3's test.py runs, as (command, run it, run it under valgrind).
cpp_examples = [
    ("manetcast-multicast-example", "True", "False"),
    ("manetcast-lpbr-example", "True", "False"),
    ("manetcast-ss-spst-example", "True", "False"),
    ("manetcast-emplo-example", "True", "False"),
    ("manetcast-gateway-example", "True", "False"),
    ("manetcast-sim --broadcast=dmef --protocol=r-mlpbr --nodes=20 --area=600x600 --duration=20"
     " --initialEnergy=0.8 --join=3@8 --leave=3@14 --fail=5@10", "True", "False"),
    ("manetcast-sim --protocol=lpbr --nodes=20 --area=800x800 --maxSpeed=30 --flows=4"
     " --duration=20 --energyModel=first-order --bitErrorRate=1e-5", "True", "False"),
    # test.py reads only up to the first closing square bracket.
    *((f"manetcast-sim --protocol={protocol} --link={link} --nodes=12 --area=700x700 --maxSpeed=30"
       " --flows=3 --duration=20 --initialEnergy=1 --fail=5@10", "True", "False")
      for protocol in ("lpbr", "aodv", "olsr", "dsdv", "dsr") for link in ("wifi", "fast")),
    *((f"manetcast-sim --protocol={protocol} --nodes=12 --area=700x700 --maxSpeed=30 --flows=3"
       " --duration=20 --initialEnergy=1 --fail=5@10", "True", "False")
      for protocol in ("lpbr-m", "lpbr-plus", "aomdv", "aodvm", "forp --set=Handoff=true", "lar")),
    *((f"manetcast-sim --protocol={protocol} --nodes=12 --area=700x700 --maxSpeed=30 --receivers=4"
       " --senders=2 --duration=20 --initialEnergy=0.5 --fail=5@10", "True", "False")
      for protocol in ("ss-spst-e", "lsmrm", "odmrp", "smf", "maodv", "bemrp", "emplo",
                       "mlpbr-plus")),
]

python_examples = []
