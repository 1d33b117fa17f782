"""Policy trees and posterior DAGs as pictures."""
