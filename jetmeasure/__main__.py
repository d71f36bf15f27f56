"""python -m jetmeasure"""

from jetmeasure.cli import main

if __name__ == "__main__":
    main(prog_name="jetmeasure")
